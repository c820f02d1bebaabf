"""Every key of a scenario. Each package defines its own section."""

from collections import Counter
from datetime import date, time, timedelta
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializeAsAny,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import PydanticCustomError

from agents.settings import AggregatorSettings, CustomerSettings, UtilitySettings
from groundwork.days import Calendar, Day
from groundwork.errors import InputError, suggest
from groundwork.settings import ClockHours, Name, Settings, ZoneName
from groundwork.tables.times import DateOrderError, parse_time, proves_day_first
from market.settings import MarketSettings
from vpp.devices import Device
from vpp.settings import EXACT_DEVICES, FeederSettings, TariffSettings, WeatherSettings
from vpp.uncertainty.settings import UncertaintySettings

VERSION = 1
MOST_DAYS = 36_600
MOST_DEVICES = 100_000
MOST_BYTES = 64 * 2**20
"""Of a scenario file, or of a table of devices."""


def _of_its_kind(given: Any, info: ValidationInfo) -> Device:
    if isinstance(given, Device):
        return given
    if not isinstance(given, dict):
        raise ValueError("a device is a mapping, such as {name: roof, kind: pv, kw: 5, available_kw: 4}")
    kind = str(given.get("kind") or "").strip().lower()
    if kind not in Device.kinds:
        advice = f"{'it is not a kind of device' if kind else 'it is missing'}. {suggest(kind, Device.kinds)}"
        raise PydanticCustomError("wrong_key", "{advice}", {"key": "kind", "advice": advice})
    return Device.kinds[kind].model_validate({**given, "kind": kind}, context=info.context)


def _a_list(given: Any) -> Any:
    if not isinstance(given, list | tuple):
        raise ValueError("give a list of devices, or the name of a CSV or xlsx table of them")
    if len(given) > MOST_DEVICES:
        raise ValueError(f"there are {len(given):,} devices, and the limit is {MOST_DEVICES:,}")
    return given


def _named_apart(devices: tuple[Device, ...]) -> tuple[Device, ...]:
    if not devices:
        raise ValueError("give at least one device")
    name, count = Counter(device.name for device in devices).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{count} devices are named {name!r}; give each its own name")
    return devices


Devices = Annotated[
    tuple[SerializeAsAny[Annotated[Device, BeforeValidator(_of_its_kind)]], ...],
    BeforeValidator(_a_list),
    AfterValidator(_named_apart),
]


class DeviceList(Settings):
    """Devices without a scenario around them."""

    devices: Devices


def _typed_date(given: Any) -> Any:
    # Pydantic would take 20250715 for a count of seconds.
    if not isinstance(given, str):
        return given
    try:
        midnight = parse_time(given, proves_day_first([given.strip()]))
    except ValueError as problem:
        doubt = "its day and month could be either way round; " * isinstance(problem, DateOrderError)
        raise ValueError(f"{doubt}give a date as year-month-day, such as 2025-07-15") from None
    if midnight.time() != time():
        raise ValueError("give a date without a time; `hours` says when trading begins")
    return midnight.date()


class Frame(Settings):
    """The keys that decide how the others are read."""

    version: int = VERSION
    hours: ClockHours = (0, 24)

    @field_validator("version")
    @classmethod
    def _known_version(cls, version: int) -> int:
        if version != VERSION:
            raise ValueError(f"this release reads version {VERSION}; a later one needs a later release")
        return version


class AuditSettings(Settings):
    """What is measured beside the guarantee."""

    foresight: bool = False
    """Whether to solve each day again with its prices known, for `surplus_share`."""
    worst_hours: bool = False
    """Whether to check each hourly curve against the award's worst disaggregation for that hour."""


class Rival(AggregatorSettings):
    """One of several aggregators. A section that it leaves out, other than the feeder, is the scenario's."""

    name: Name
    feeder: FeederSettings | None = None
    weather: WeatherSettings | None = None
    tariff: TariffSettings | None = None
    uncertainty: UncertaintySettings | None = None
    utility: UtilitySettings | None = None
    devices: Devices


class Scenario(Frame):
    """A fleet, its surroundings, and the market that it trades in.

    It is frozen. Its keys can be read as attributes, and `cosim.load` makes one with changes.
    """

    start: Annotated[date, BeforeValidator(_typed_date), Field(ge=date(1900, 1, 1), lt=date(2150, 1, 1))]
    days: int = Field(default=1, ge=1, le=MOST_DAYS)
    timezone: ZoneName = "UTC"
    seed: int = Field(default=0, ge=0)
    exact_devices: int = Field(default=EXACT_DEVICES, ge=0)
    feeder: FeederSettings | None = None
    weather: WeatherSettings | None = None
    tariff: TariffSettings
    uncertainty: UncertaintySettings | None = None
    customers: CustomerSettings = Field(default_factory=CustomerSettings)
    utility: UtilitySettings | None = None
    market: MarketSettings | None = None
    aggregator: AggregatorSettings = Field(default_factory=AggregatorSettings)
    audit: AuditSettings = Field(default_factory=AuditSettings)
    devices: Devices = ()
    aggregators: tuple[Rival, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _rivals_share_the_aggregator_section(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(rivals := given.get("aggregators"), list):
            return given
        usual = given["aggregator"] if isinstance(given.get("aggregator"), dict) else {}
        return {
            **given,
            "aggregators": [{**usual, **own} if isinstance(own, dict) else own for own in rivals],
        }

    @model_validator(mode="after")
    def _one_fleet_or_several(self) -> Self:
        if not self.devices and not self.aggregators:
            raise ValueError("the key 'devices' is missing; give a list of devices, or the name of a table")
        if self.aggregators and (self.devices or self.feeder):
            raise ValueError("with 'aggregators', each has its own 'devices' and 'feeder'; move them there")
        for name, count in Counter(rival.name for rival in self.aggregators).items():
            if count > 1:
                raise ValueError(f"{count} aggregators are named {name!r}; give each its own name")
        return self

    @model_validator(mode="after")
    def _named_customers_own_devices(self) -> Self:
        everyone = [device for own in self.by_aggregator().values() for device in own.devices]
        named = [("customers.dropouts", [dropout.customer for dropout in self.customers.dropouts], everyone)]
        for tariff, devices in [
            (self.tariff, everyone),
            *((own.tariff, own.devices) for own in self.aggregators),
        ]:
            named.append(("tariff.customers", list(tariff.customers or ()) if tariff else [], list(devices)))
        for key, names, devices in named:
            owners = dict.fromkeys(device.owner for device in devices)
            for name in names:
                if name not in owners:
                    raise ValueError(f"{key} names {name!r}, who owns no device. {suggest(name, owners)}")
        return self

    def content(self, mode: Literal["python", "json"] = "python") -> dict[str, Any]:
        """Every key with its value, defaults included, which reads back as the same scenario."""
        unused = "devices" if self.aggregators else "aggregators"
        content = self.model_dump(mode="json", exclude_none=True, exclude={unused})
        if mode == "python":
            # A class from a notebook has no file to be named by.
            sections = [content["aggregator"], *content.get("aggregators", ())]
            for section, settings in zip(sections, (self.aggregator, *self.aggregators), strict=True):
                section |= {key: value for key, value in settings if isinstance(value, type)}
        return content

    def of_aggregator(self, name: str | None) -> "Scenario":
        """The scenario of the only aggregator, or of the one that is named."""
        views = self.by_aggregator()
        if name is None and len(views) == 1:
            return next(iter(views.values()))
        if name not in views:
            fault = f"no aggregator is named {name!r}" if name else "there are several aggregators"
            raise InputError(f"{fault}; name one with --aggregator. {suggest(name or '', views)}")
        return views[name]

    def by_aggregator(self) -> dict[str, "Scenario"]:
        """For each aggregator, the scenario as if it were the only one."""
        views = {}
        for rival in self.aggregators:
            own = {key: value for key, value in rival if key not in AggregatorSettings.model_fields and value}
            del own["name"]
            views[rival.name] = self.model_copy(update={**own, "aggregator": rival, "aggregators": ()})
        return views or {"aggregator": self}

    @property
    def calendar(self) -> Calendar:
        return Calendar(ZoneInfo(self.timezone), self.hours)

    def traded_days(self) -> list[Day]:
        """The days of the run, less any whose only traded hour a change of clocks skips."""
        days = (self.calendar.day(self.start + timedelta(days=offset)) for offset in range(self.days))
        return [day for day in days if len(day)]
