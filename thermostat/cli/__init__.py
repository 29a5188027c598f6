"""The `thermostat` command: arguments in, exit status out. Only this layer prints."""

from thermostat.cli.app import main

__all__ = ["main"]
