"""`fleets.json`: each aggregator's devices and feeder, so that a run can be drawn without its inputs."""

from pydantic import BaseModel, ConfigDict, FiniteFloat

from agents.plugins import spelling
from cosim.scenario.schema import Scenario
from cosim.summary import VERSION
from groundwork.days import Day
from vpp.feeder.drawing import Drawing, bus_of
from vpp.site import Site

FLEETS = "fleets.json"


class _Described(BaseModel):
    # A later release may add keys.
    model_config = ConfigDict(frozen=True, extra="ignore")


class DeviceFacts(_Described):
    """One device."""

    name: str
    kind: str
    bus: str | None
    state_unit: str | None


class FeederFacts(_Described):
    """A `Drawing`, and the limits of its voltages."""

    voltage_pu: tuple[float, float]
    buses: list[str]
    sources: int
    links: list[tuple[str, int, int]]
    xy: list[tuple[FiniteFloat, FiniteFloat] | None]


class FleetFacts(_Described):
    """One aggregator. Its devices are in the order of each hour's rows in `dispatch.csv`."""

    strategy: str
    disaggregation: str
    devices: list[DeviceFacts]
    feeder: FeederFacts | None

    @classmethod
    def of(cls, own: Scenario, site: Site, drawing: Drawing | None, day: Day) -> "FleetFacts":
        """`own` is the scenario as this aggregator sees it, and `day` any that it trades."""
        devices = [
            DeviceFacts(
                name=device.name,
                kind=device.kind,
                bus=bus_of(device.bus) if drawing and device.bus else None,
                state_unit=limits.state.unit if limits.state else None,
            )
            for device, limits in zip(site.devices, site.on(day).limits, strict=True)
        ]
        # A user's class is named without its file, whose path means nothing on another machine.
        strategy, disaggregation = (
            spelling(choice).rpartition(":")[2]
            for choice in (own.aggregator.strategy, own.aggregator.disaggregation)
        )
        feeder = own.feeder and drawing and FeederFacts(voltage_pu=own.feeder.voltage_pu, **vars(drawing))
        return cls(strategy=strategy, disaggregation=disaggregation, devices=devices, feeder=feeder or None)


class Fleets(_Described):
    """The content of the file."""

    version: int = VERSION
    aggregators: dict[str, FleetFacts]
