"""What group-contribution models share: mixtures of named compounds, and their groups."""

from thermostat.models.library.molecules.groups import (
    GroupTable,
    compound_key,
    count_matrix,
    group_table,
)
from thermostat.models.library.molecules.mixtures import (
    Mixture,
    mixture_inputs,
    pairs_present,
    read_mixture,
)
from thermostat.models.library.molecules.unifac import UnifacTable, unifac_table

__all__ = [
    "GroupTable",
    "Mixture",
    "UnifacTable",
    "compound_key",
    "count_matrix",
    "group_table",
    "mixture_inputs",
    "pairs_present",
    "read_mixture",
    "unifac_table",
]
