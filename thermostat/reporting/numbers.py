"""Numbers as a reader wants them: as many digits as mean something."""

import math

MISSING = "–"


def significant(value: float | None, digits: int = 4) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    if isinstance(value, int) or value == 0:
        return str(int(value))
    return to_place(value, _exponent(float(f"{value:.{digits}g}")) - digits + 1)


def as_given(value: float | None) -> str:
    """Print a measured value without adding zeros or dropping digits."""
    return MISSING if value is None else f"{value:.10g}"


def to_place(value: float, place: int) -> str:
    """Round to the decimal place 10**place, never to less than whole units."""
    size = _exponent(value) if value else place
    if -5 < size < 7 and place > -12:
        text = f"{value:.{max(-place, 0)}f}"
        return text.removeprefix("-") if float(text) == 0 else text
    mantissa, _, power = f"{value:.{min(max(size - place, 0), 14)}e}".partition("e")
    return f"{mantissa}e{int(power)}"


def percent(value: float | None) -> str:
    return significant(value, 3)


def share(value: float | None) -> str:
    """Print a fraction as a whole percentage."""
    return MISSING if value is None else f"{100 * value:.0f}"


def p_value(value: float | None) -> str:
    return (
        "< 0.0001" if value is not None and value < 1e-4 else significant(value and float(value), 2)
    )


def p_phrase(value: float | None) -> str:
    text = p_value(value)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def with_error(value: float, stderr: float | None) -> str:
    """Print `value ± stderr`, both to the second digit of the error."""
    if not stderr:
        return significant(value, 5)
    place = _exponent(stderr) - 1
    return f"{to_place(value, place)} ± {to_place(stderr, place)}"


def interval(low: float | None, high: float | None, open_ends: tuple[str, ...] = ()) -> str:
    """Print both ends to a hundredth of the width; an end that is None is missing or open."""
    if low is None or high is None:
        if not open_ends:
            return MISSING
        ends = {"low": significant(low), "high": significant(high)}
        ends |= {side: "-∞" if side == "low" else "∞" for side in open_ends}
        return f"{ends['low']} to {ends['high']}"
    place = _exponent((high - low) / 2 or abs(low) * 1e-5 or 1) - 1
    return f"{to_place(low, place)} to {to_place(high, place)}"


def labelled(name: str, unit: str | None) -> str:
    """Head a column or axis as journals do: `T / K`."""
    return f"{name} / {f'({unit})' if '/' in unit else unit}" if unit else name


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value)))
