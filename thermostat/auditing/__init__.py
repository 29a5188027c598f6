"""Whether a published parameter table reproduces and, if it does not, why."""

from thermostat.auditing.api import audit
from thermostat.auditing.case import Case, run_case
from thermostat.auditing.corrected import corrected_table
from thermostat.auditing.result import Audit
from thermostat.auditing.table import plan

__all__ = ["Audit", "Case", "audit", "corrected_table", "plan", "run_case"]
