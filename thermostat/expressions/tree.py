"""The nodes of a parsed expression."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

FUNCTIONS = (
    *("exp", "ln", "log10", "sqrt", "abs"),
    *("sin", "cos", "tan", "arctan", "sinh", "cosh", "tanh"),
)
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
CONNECTIVES = ("and", "or")


@dataclass(frozen=True)
class Number:
    """`text` is the number as it was typed, or "pi"."""

    value: float
    text: str = ""


@dataclass(frozen=True)
class Text:
    value: str


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Unary:
    """`operator` is "-" or "not"."""

    operator: str
    operand: Node


@dataclass(frozen=True)
class Binary:
    """`operator` is one of + - * / ^, a comparison or a connective."""

    operator: str
    left: Node
    right: Node


@dataclass(frozen=True)
class Call:
    function: str
    argument: Node


Node = Number | Text | Name | Unary | Binary | Call


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Unary(_, operand) | Call(_, operand):
            return (operand,)
        case Binary(_, left, right):
            return (left, right)
    return ()


def walk(node: Node) -> Iterator[Node]:
    """Yield every node once, in reading order; a shared branch is not visited again."""
    pending, seen = [node], set()
    while pending:
        current = pending.pop()
        if id(current) not in seen:
            seen.add(id(current))
            yield current
            pending.extend(reversed(children(current)))


def names(node: Node) -> tuple[str, ...]:
    """Return the names in an expression, in order of first use."""
    return tuple(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))


def is_condition(node: Node) -> bool:
    """Say whether an expression is true or false, as opposed to a number."""
    return isinstance(node, Unary | Binary) and node.operator in (*COMPARISONS, *CONNECTIVES, "not")
