"""Turn a stored result into a document. Nothing is computed here but layout."""

from thermostat.reporting.compose.report import brief, compose

__all__ = ["brief", "compose"]
