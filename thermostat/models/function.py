"""Models written as Python functions, such as `def antoine(T, A, B, C)`."""

import inspect
import runpy
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from thermostat.errors import InputError, suggest
from thermostat.models.base import Bound, Columns, Model, Parameter, unpack
from thermostat.quantities import Array, Variable

Function = Callable[..., Any]


def load_function(reference: str) -> Function:
    """Run the file in `file.py:function` and return the function."""
    file, _, name = reference.rpartition(":")
    if not Path(file).is_file():
        raise InputError(f"{file}: there is no such file. Check the path in {reference}.")
    try:
        namespace = runpy.run_path(file)
    except (Exception, SystemExit) as error:
        raise InputError(f"{file} failed to load: {_told(error)}. Correct the file.") from error
    if not callable(namespace.get(name)):
        functions = [key for key, value in namespace.items() if inspect.isfunction(value)]
        raise InputError(f'{file} has no function "{name}". {suggest(name, functions)}')
    return namespace[name]


def function_name(function: Function) -> str:
    if isinstance(function, partial):
        return function_name(function.func)
    return getattr(function, "__name__", type(function).__name__)


def argument_names(function: Function) -> list[str]:
    """Return the arguments that are columns or parameters. Settings keep their defaults."""
    try:
        arguments = list(inspect.signature(function).parameters.values())
    except (ValueError, TypeError):
        arguments = []
    named = all(a.kind in (a.POSITIONAL_OR_KEYWORD, a.KEYWORD_ONLY) for a in arguments)
    if not (arguments and named):
        raise InputError(
            f"The function {function_name(function)} must name each of its columns and "
            "parameters, as in def model(T, A, B). Remove *args, **kwargs and /."
        )
    given = function.keywords if isinstance(function, partial) else {}
    return [
        a.name
        for a in arguments
        if a.name not in given
        and (a.default is a.empty or a.default is None or _is_number(a.default))
    ]


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def from_function(function: Function, inputs: Sequence[Variable], output: Variable) -> Model:
    """Make a model whose other arguments are parameters; their defaults are starting values."""
    name, arguments = function_name(function), argument_names(function)
    free = [argument for argument in arguments if argument not in [v.name for v in inputs]]
    defaults = [inspect.signature(function).parameters[argument].default for argument in free]
    start = [float(value) if _is_number(value) else 1.0 for value in defaults]
    has_start = any(map(_is_number, defaults))

    def bind(columns: Columns) -> Bound:
        return Bound(
            tuple(Parameter(argument) for argument in free),
            _Batched(function, columns, free),
            (lambda observed: [start]) if has_start else None,
        )

    equation = f"{output.name} = {name}({', '.join(arguments)})"
    return Model(name, (equation,), tuple(inputs), output, bind)


class _Batched:
    """Call a function for a whole batch if it broadcasts correctly, and in a loop if not."""

    def __init__(self, function: Function, columns: Columns, parameters: list[str]) -> None:
        self.function = function
        self.columns = columns
        self.parameters = parameters
        self.rows = len(next(iter(columns.values())))
        self.broadcasts: bool | None = None

    def __call__(self, theta: Array) -> Array:
        batch = theta.reshape(int(np.prod(theta.shape[:-1])), theta.shape[-1])
        result = self._whole_batch(batch) if self.broadcasts is not False else None
        if result is None or not (self.broadcasts or self._agrees_with_loop(batch, result)):
            result = np.array([self._one_set(values) for values in batch])
        return result.reshape(*theta.shape[:-1], self.rows)

    def _call(self, values: Sequence[Any], columns: Columns) -> Array:
        returned = self.function(**columns, **dict(zip(self.parameters, values, strict=True)))
        if returned is None:
            raise TypeError("it returns nothing")
        result = np.asarray(returned)
        if np.iscomplexobj(result):
            return np.where(result.imag == 0, result.real, np.nan)
        return result.astype(float)

    def _copies(self) -> Columns:
        # The function may change its arguments in place, as in T -= 273.15.
        return {name: column.copy() for name, column in self.columns.items()}

    def _whole_batch(self, batch: Array) -> Array | None:
        try:
            result = self._call(unpack(batch.copy()), self._copies())
            return np.broadcast_to(result, (len(batch), self.rows))
        except Exception:
            self.broadcasts = False
            return None

    def _agrees_with_loop(self, batch: Array, result: Array) -> bool:
        picked = np.linspace(0, len(batch) - 1, min(len(batch), 8)).astype(int)
        looped = np.array([self._one_set(batch[index]) for index in picked]).reshape(-1, self.rows)
        if not np.allclose(result[picked], looped, rtol=1e-12, atol=0, equal_nan=True):
            self.broadcasts = False
            return False
        if np.isfinite(looped).all(axis=1).sum() >= 3:
            self.broadcasts = True
        return True

    def _one_set(self, values: Array) -> Array:
        try:
            return np.broadcast_to(self._call(list(values), self._copies()), (self.rows,))
        except Exception:
            return np.array([self._one_row(values, row) for row in range(self.rows)])

    def _one_row(self, values: Array, row: int) -> float:
        try:
            cells = {name: column[row] for name, column in self.columns.items()}
            return self._call(list(values), cells).item()
        except (ArithmeticError, ValueError):
            # math.exp and math.log raise where NumPy gives infinity or NaN.
            return np.nan
        except Exception as error:
            raise InputError(
                f"The function {function_name(self.function)} failed: {_told(error)}. It must "
                "return one number for each row."
            ) from error


def _told(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".rstrip(". ")
