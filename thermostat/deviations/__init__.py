"""The error tables of the field, in the measured quantity itself."""

from thermostat.deviations.points import point_table
from thermostat.deviations.summary import combine, summarise
from thermostat.fitting.measures import Deviations, compare, percent_deviation

__all__ = ["Deviations", "combine", "compare", "percent_deviation", "point_table", "summarise"]
