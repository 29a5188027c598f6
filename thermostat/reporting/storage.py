"""The JSON result: strict on the way out, checked on the way in."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from thermostat.errors import InputError
from thermostat.findings import Finding, ranked
from thermostat.quantities import Json

FORMAT = 1
MAX_BYTES = 2_000_000_000
_REMEDY = "Give a file that thermostat wrote with -o NAME.json."


class Stored(dict[str, Any]):
    """A result that was read from the file `path`, and so may have been altered."""

    path: Path


@contextmanager
def blaming(result: Json) -> Iterator[None]:
    """Put a failure down to a result's file, if it has one. In a fresh result it is our fault."""
    try:
        yield
    except Exception as error:
        if not isinstance(result, Stored) or isinstance(error, InputError | MemoryError):
            raise
        cause = f"it lacks {error}" if isinstance(error, KeyError) else f"it was altered ({error})"
        raise InputError(f"{result.path} is not a whole result: {cause}. {_REMEDY}") from error


def plain(value: Any) -> Any:
    """Convert to JSON's own types. NaN and infinity, which JSON lacks, become None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return plain(value.tolist()) if isinstance(value, np.ndarray | np.generic) else value


def to_json(result: Json) -> str:
    """Indent the structure, but keep each list of numbers on one line."""
    return _indented(result, "\n") + "\n"


def _indented(value: Any, margin: str) -> str:
    inner = margin + " "
    if isinstance(value, dict) and value:
        items = [f"{json.dumps(key)}: {_indented(item, inner)}" for key, item in value.items()]
        return "{" + inner + f",{inner}".join(items) + margin + "}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[" + inner + f",{inner}".join(_indented(v, inner) for v in value) + margin + "]"
    return json.dumps(value, allow_nan=False)


def read_json(path: Path) -> Stored:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is larger than {MAX_BYTES:,} bytes. {_REMEDY}")
        content = json.loads(path.read_bytes(), parse_constant=_refuse)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not JSON in UTF-8. {_REMEDY}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. {_REMEDY}") from None
    if not isinstance(content, dict) or type(content.get("format")) is not int:
        raise InputError(f"{path} has no format number, so it is not a result. {_REMEDY}")
    if content["format"] != FORMAT:
        raise InputError(
            f"{path} has format {content['format']}, and this release reads format {FORMAT}. "
            + ("Upgrade thermostat." if content["format"] > FORMAT else _REMEDY)
        )
    result = Stored(content)
    result.path = path
    return result


def _refuse(constant: str) -> None:
    raise ValueError(f"{constant} is not a JSON number")


def all_findings(result: Json) -> tuple[Finding, ...]:
    holders = list(result["results"])
    for section in result["analyses"]:
        holders += [section, *section.get("models", []), *section.get("comparisons", [])]
    return ranked(
        Finding(f["kind"], f["severity"], f["message"], f.get("parameter"), f.get("suggested"))
        for holder in holders
        for f in holder.get("findings", [])
    )
