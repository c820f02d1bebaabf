"""The distribution feeder: an OpenDSS model, its linear power flow, and margins for that model's error."""

from vpp.feeder.describe import describe_feeder
from vpp.feeder.feeder import Feeder, OperatingPoint, PowerFlow
from vpp.feeder.margins import voltage_margins
from vpp.feeder.ports import Connection

__all__ = ["Connection", "Feeder", "OperatingPoint", "PowerFlow", "describe_feeder", "voltage_margins"]
