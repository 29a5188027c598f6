"""A column of predictions made elsewhere, as a model with nothing to fit."""

from collections.abc import Sequence

import numpy as np

from thermostat.models.base import Bound, Columns, Model
from thermostat.quantities import Array, Variable


def from_predictions(predicted: Variable, observed: Variable, along: Sequence[Variable]) -> Model:
    def bind(columns: Columns) -> Bound:
        values = columns[predicted.name]

        def predict(theta: Array) -> Array:
            return np.broadcast_to(values, (*theta.shape[:-1], len(values)))

        return Bound((), predict)

    return Model(predicted.name, (), (*along, predicted), observed, bind)
