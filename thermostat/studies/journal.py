"""Keep each finished task on disk, so that an interrupted run need not repeat it."""

import json
import os
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

from thermostat.studies.tasks import Finished

KEPT_DAYS = 30


class Journal:
    """The results of one list of tasks, a line of JSON each, in a file named by their digest.

    A journal is a convenience: where the disk refuses it, the run goes on without.
    """

    def __init__(self, digest: str) -> None:
        self._path = _folder() / f"{digest}.jsonl"
        self._writable = True

    def read(self) -> dict[int, Finished]:
        """Return what was finished, by the task's position. A damaged line counts as unfinished."""
        found = {}
        with suppress(OSError), self._path.open("rb") as lines:
            for line in lines:
                with suppress(ValueError, RecursionError):
                    match json.loads(line):
                        case {"task": int(position), "entry": dict(entry), "witness": str(witness)}:
                            found[position] = Finished(entry, witness)
        return found

    def add(self, position: int, finished: Finished) -> bool:
        """Say whether the result was stored."""
        if not self._writable or finished.witness is None:
            return False
        record = {"task": position, "entry": finished.entry, "witness": finished.witness}
        try:
            # The folder is private because results hold the user's data.
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with self._path.open("ab") as stream:
                # The line break comes first, to close a line that a killed run left torn.
                stream.write(b"\n" + json.dumps(record, separators=(",", ":")).encode())
        except OSError:
            self._writable = False
        return self._writable

    def remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()


def remove_abandoned() -> None:
    oldest = time.time() - KEPT_DAYS * 86_400
    with suppress(OSError):
        for path in _folder().glob("[0-9a-f]" * 64 + ".jsonl"):
            with suppress(OSError):
                if path.stat().st_mtime < oldest:
                    path.unlink()


def _folder() -> Path:
    chosen = os.environ.get("THERMOSTAT_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("thermostat", appauthor=False), "journals")
