"""Where the bundled data and study files are, in a wheel and in a checkout."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent


@cache
def bundled_tables() -> dict[str, Path]:
    """Map each bundled table's name (its file name without `.csv`) to its file."""
    return {path.stem: path for path in sorted((_ROOT / "data").rglob("*.csv"))}


@cache
def bundled_studies() -> dict[str, Path]:
    """Map each bundled study's name to its file."""
    return {path.stem: path for path in sorted((_ROOT / "reports").glob("*.toml"))}
