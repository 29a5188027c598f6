"""Exact derivatives of a parsed expression, so that no step size has to suit a parameter."""

import math

from thermostat.expressions.tree import Binary, Call, Name, Node, Number, Unary

_ZERO, _ONE, _TWO = Number(0.0), Number(1.0), Number(2.0)


def derivative(node: Node, name: str) -> Node:
    """Differentiate arithmetic with respect to one name."""
    match node:
        case Name(other):
            return _ONE if other == name else _ZERO
        case Unary(_, operand):
            return _difference(_ZERO, derivative(operand, name))
        case Call(_, argument):
            return _product(_outer_slope(node), derivative(argument, name))
        case Binary(operator, u, v):
            du, dv = derivative(u, name), derivative(v, name)
            if operator == "+":
                return _sum(du, dv)
            if operator == "-":
                return _difference(du, dv)
            if operator == "*":
                return _sum(_product(du, v), _product(u, dv))
            if operator == "/":
                top = _difference(du, _product(node, dv))
                return _ZERO if top is _ZERO else Binary("/", top, v)
            by_base = _product(v, Binary("^", u, Binary("-", v, _ONE)))
            # x^b is flat in b at x = 0, where the logarithm alone would give NaN.
            by_exponent = _product(node, Call("ln_or_zero", u))
            return _sum(_product(by_base, du), _product(by_exponent, dv))
    return _ZERO


def _outer_slope(call: Call) -> Node:
    u = call.argument
    squared = Binary("^", call, _TWO)
    slopes: dict[str, Node] = {
        "exp": call,
        "ln": Binary("/", _ONE, u),
        "log10": Binary("/", Number(1 / math.log(10)), u),
        "sqrt": Binary("/", Number(0.5), call),
        "abs": Call("sign", u),
        "sin": Call("cos", u),
        "cos": Unary("-", Call("sin", u)),
        "tan": Binary("+", _ONE, squared),
        "arctan": Binary("/", _ONE, Binary("+", _ONE, Binary("^", u, _TWO))),
        "sinh": Call("cosh", u),
        "cosh": Call("sinh", u),
        "tanh": Binary("-", _ONE, squared),
    }
    return slopes[call.function]


def _sum(left: Node, right: Node) -> Node:
    if left is _ZERO or right is _ZERO:
        return right if left is _ZERO else left
    return Binary("+", left, right)


def _difference(left: Node, right: Node) -> Node:
    if right is _ZERO:
        return left
    return Unary("-", right) if left is _ZERO else Binary("-", left, right)


def _product(left: Node, right: Node) -> Node:
    if left is _ZERO or right is _ZERO:
        return _ZERO
    if left is _ONE or right is _ONE:
        return right if left is _ONE else left
    return Binary("*", left, right)
