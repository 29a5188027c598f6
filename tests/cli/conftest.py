import json
import shlex
from typing import NamedTuple

import pytest

from thermostat.cli import main


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder. An uncaught exception fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        with pytest.raises(SystemExit) as exited:
            main([*shlex.split(line), *map(str, more)])
        return Ran(exited.value.code or 0, *capsys.readouterr())

    return run
