"""The distribution feeder: an OpenDSS model, its linear power flow, and margins for that model's error."""

from vpp.feeder.describe import describe_feeder
from vpp.feeder.feeder import Feeder, OperatingPoint, PowerFlow
from vpp.feeder.margins import Margins
from vpp.feeder.ports import Connection
from vpp.feeder.survey import Surveys

__all__ = ["Connection", "Feeder", "Margins", "OperatingPoint", "PowerFlow", "Surveys", "describe_feeder"]
