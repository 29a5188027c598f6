"""The JSON result: strict on the way out, checked on the way in."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from thermostat.errors import InputError
from thermostat.quantities import Json

FORMAT = 1
MAX_BYTES = 2_000_000_000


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


def read_result(path: Path) -> Json:
    remedy = "Give a file that thermostat wrote with -o NAME.json."
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is larger than {MAX_BYTES:,} bytes. {remedy}")
        result = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. {remedy}") from None
    if not isinstance(result, dict) or "format" not in result:
        raise InputError(f"{path} has no format number, so it is not a result. {remedy}")
    if result["format"] != FORMAT:
        raise InputError(
            f"{path} has format {result['format']!r}, and this release reads format {FORMAT}. "
            "Upgrade thermostat."
        )
    for key, kind in (("provenance", dict), ("results", list), ("analyses", list)):
        if not isinstance(result.get(key), kind):
            raise InputError(f'{path} lacks "{key}", so it is not a whole result. {remedy}')
    return result
