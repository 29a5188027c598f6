"""From a stored result to one document of blocks, and from that to each kind of output."""

from thermostat.reporting.compose import brief
from thermostat.reporting.outputs import check_outputs, export, read_result, write_outputs
from thermostat.reporting.storage import to_json

__all__ = ["brief", "check_outputs", "export", "read_result", "to_json", "write_outputs"]
