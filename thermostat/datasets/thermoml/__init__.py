"""ThermoML, the IUPAC format in which journals archive thermodynamic data."""

from thermostat.datasets.thermoml.record import Record, is_xml

__all__ = ["Record", "is_xml"]
