"""Split an expression into numbers, names, quoted text and operators."""

import re
from typing import NamedTuple

from thermostat.errors import InputError

MAX_LENGTH = 2000

_SPELLINGS = {
    **dict.fromkeys("−–", "-"),
    **dict.fromkeys("×·⋅", "*"),
    "**": "^",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "<>": "!=",
    "[": "(",
    "]": ")",
    "&": "and",
    "&&": "and",
    "|": "or",
    "||": "or",
    "~": "not",
}
_WORDS = ("and", "or", "not", "in")
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FROM_SUPERSCRIPT = str.maketrans(_SUPERSCRIPTS, "0123456789")
_TOKEN = re.compile(
    rf"""(?P<space>\s+)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
    |(?P<power>[{_SUPERSCRIPTS}]+)
    |(?P<name>[^\W\d{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*)
    |`(?P<quoted>[^`]+)`
    |(?P<text>"[^"]*"|'[^']*')
    |(?P<operator>\*\*|<=|>=|==|!=|<>|&&|\|\||[-+*/^()\[\],<>=&|~−–×·⋅≤≥≠])""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str
    text: str
    position: int


def refusal(source: str, position: int, cause: str) -> InputError:
    """Build the error for a fault at `position` in `source`."""
    shown = source if len(source) <= 120 else source[:117] + "..."
    return InputError(f'"{shown}", character {position + 1}: {cause}')


def tokenize(source: str) -> list[Token]:
    if len(source) > MAX_LENGTH:
        raise refusal(
            source,
            MAX_LENGTH,
            f"the expression has {len(source)} characters and the limit is {MAX_LENGTH}. "
            "Shorten it, or write the model as a Python function.",
        )
    tokens, position = [], 0
    while position < len(source):
        found = _TOKEN.match(source, position)
        if found is None or found.lastgroup is None:
            raise refusal(source, position, _stray(source[position]))
        kind, text = found.lastgroup, found[found.lastgroup]
        if kind == "power":
            tokens.append(Token("operator", "^", position))
            tokens.append(Token("number", text.translate(_FROM_SUPERSCRIPT), position))
        elif kind == "operator" or (kind == "name" and text in _WORDS):
            tokens.append(Token("operator", _SPELLINGS.get(text, text), position))
        elif kind == "text":
            tokens.append(Token(kind, text[1:-1], position))
        elif kind == "number":
            tokens.append(Token(kind, text.replace("−", "-"), position))
        elif kind != "space":
            tokens.append(Token(kind, text, position))
        position = found.end()
    return [*tokens, Token("end", "", len(source))]


def _stray(character: str) -> str:
    if character in "`\"'":
        return f"this {character} is never closed. Add the closing one."
    return (
        f"{character!r} has no meaning here. Use numbers, names and + - * / ^ ( ), and put a "
        "column name that holds other characters between backticks, as in `T (K)`."
    )
