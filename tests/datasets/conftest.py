import pytest

from thermostat.datasets import read


@pytest.fixture
def read_text(tmp_path):
    """Read text or bytes as the file data.csv."""

    def run(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return run
