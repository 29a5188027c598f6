"""A model tied to the rows of a data set, predicting in the data's own unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thermostat.datasets import Dataset, Match, display_unit, match
from thermostat.errors import InputError, NotAvailableError
from thermostat.fitting.differences import differences
from thermostat.fitting.scales import from_scale, scale_slope, to_scale
from thermostat.models.base import Bound, Columns, Model, Parameter, Scale
from thermostat.quantities import Array, Positions, Variable


@dataclass(frozen=True)
class Binding:
    """Maps full parameter vectors `(..., p)` to predictions `(..., n)`.

    `columns` are the model's inputs in the model's units, `output` converts between the measured
    column and the model's unit, and `scale` is the scale on which the fit compares the two.
    """

    model: Model
    columns: Columns
    bound: Bound
    output: Match
    scale: Scale

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return self.bound.parameters

    @np.errstate(all="ignore")
    def measured(self, params: Array) -> Array:
        """Predict the measured quantity, in the data's unit."""
        predicted = from_scale(self.bound.predict(params), self.model.scale)
        return (predicted - self.output.offset) / self.output.factor

    @np.errstate(all="ignore")
    def scaled(self, params: Array) -> Array:
        """Predict on the fitted scale, unweighted."""
        if self.scale != self.model.scale or self.output.offset:
            return to_scale(self.measured(params), self.scale)
        predicted, factor = self.bound.predict(params), self.output.factor
        if factor == 1:
            return predicted
        if self.scale == "linear":
            return predicted / factor
        return predicted - to_scale(np.array(factor), self.scale)

    @np.errstate(all="ignore")
    def jacobian(self, params: Array, which: Positions, *, precise: bool = True) -> Array:
        """Differentiate `scaled` by the parameters `which`, giving `(..., k, n)`."""
        if self.bound.jacobian is None:
            return differences(self.scaled, params, which, precise=precise)
        slopes = self.bound.jacobian(params)
        if len(which) != params.shape[-1]:
            slopes = slopes[..., which, :]
        if not np.isfinite(slopes).all():
            # The exact form can be 0 × infinity at an edge where the slope itself is finite.
            approximate = differences(self.bound.predict, params, which, precise=precise)
            slopes = np.where(np.isfinite(slopes), slopes, approximate)
        factor, offset = self.output.factor, self.output.offset
        if self.scale == self.model.scale and not offset:
            return slopes / factor if self.scale == "linear" and factor != 1 else slopes
        measured = self.measured(params)
        inner = scale_slope(measured * factor + offset, self.model.scale) * factor
        return slopes * (scale_slope(measured, self.scale) / inner)[..., np.newaxis, :]

    def rebound(self, columns: Columns) -> Binding:
        """Bind to other rows; the parameters are then those that the new rows need."""
        with np.errstate(all="ignore"):
            return replace(self, columns=columns, bound=self.model.bind(columns))

    def aligned(self, parameters: Sequence[Parameter], spare: Mapping[str, float]) -> Binding:
        """Accept vectors of `parameters`, matched by name; any others come from `spare`."""
        given, own = [p.name for p in parameters], self.bound
        if given == [p.name for p in own.parameters]:
            return self
        rest = [0.0 if p.name in given else spare.get(p.name, p.held) for p in own.parameters]
        if None in rest:
            missing = [
                p.name for p, value in zip(own.parameters, rest, strict=True) if value is None
            ]
            raise NotAvailableError(
                f"{self.model.name} needs {', '.join(missing)} for these rows, and the fitted rows "
                "do not involve them. Fit data that do, or fix their values."
            )
        shared = [index for index, p in enumerate(own.parameters) if p.name in given]
        origins = [given.index(own.parameters[index].name) for index in shared]

        def selected(params: Array) -> Array:
            values = np.tile(np.array(rest, float), (*params.shape[:-1], 1))
            values[..., shared] = params[..., origins]
            return values

        def predict(params: Array) -> Array:
            return own.predict(selected(params))

        def spread(slopes: Array) -> Array:
            placed = np.zeros((*slopes.shape[:-2], len(given), slopes.shape[-1]))
            placed[..., origins, :] = slopes[..., shared, :]
            return placed

        exact = own.jacobian
        jacobian = exact and (lambda params: spread(exact(selected(params))))
        return replace(self, bound=Bound(tuple(parameters), predict, None, jacobian))


def match_named(data: Dataset, variable: Variable) -> Match:
    """Convert a column that the user named; `match` would try another if its unit is off."""
    found = match(data, [variable])[variable.name]
    if found.column != variable.name:
        raise InputError(
            f'{data.source}: the column "{data.header(variable.name)}" cannot be converted to '
            f"{display_unit(variable.unit or '')}. Name another, or correct its unit with --unit."
        )
    return found


def bind(
    model: Model, data: Dataset, found: Mapping[str, Match], output: Match, scale: Scale
) -> Binding:
    """Bind a model to the columns `found` for its inputs, converted to the model's units."""
    columns: dict[str, NDArray[Any]] = {}
    for variable in model.inputs:
        constant = model.constants.get(variable.name, variable.default)
        source = found.get(variable.name)
        if source is not None and variable.text:
            columns[variable.name] = np.asarray(data.labels(source.column))
        elif source is not None:
            columns[variable.name] = data.numbers(source.column) * source.factor + source.offset
        elif constant is not None:
            columns[variable.name] = np.full(
                len(data), constant, object if variable.text else float
            )
    with np.errstate(all="ignore"):
        bound = model.bind(columns)
    if not columns:
        bound = _repeated(bound, len(data))
    return Binding(model, columns, bound, output, scale)


def _repeated(bound: Bound, rows: int) -> Bound:
    """A model with no inputs cannot know how many rows there are."""
    return Bound(bound.parameters, lambda params: np.repeat(bound.predict(params), rows, axis=-1))
