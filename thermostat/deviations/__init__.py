"""The error tables of the field, in the measured quantity itself."""

from thermostat.deviations.points import point_table
from thermostat.deviations.summary import Deviations, combine, compare, percent_deviation, summarise

__all__ = ["Deviations", "combine", "compare", "percent_deviation", "point_table", "summarise"]
