"""The kinds of device, as in section II-A of the paper.

A new kind is one subclass of `Device`: give it a `kind`, its keys, and `limits`. Defining it registers it.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from groundwork.days import STEP_HOURS, Day
from groundwork.errors import InputError
from groundwork.settings import Band, ByHour, Name, NonNegativeByHour, Settings, Share

if TYPE_CHECKING:
    from groundwork.arrays import Floats


@dataclass(frozen=True)
class Conditions:
    """What a device's limits may depend on."""

    day: Day
    outdoor_c: Floats | None = None
    pv_per_kw: Callable[[float, float | None], Floats] | None = None
    """What each kW of PV can give in each step, at a tilt and an azimuth in degrees."""
    sun: float | Floats = 1.0
    """The sunshine, as a share of what the scenario says."""


@dataclass(frozen=True)
class StateLimits:
    """A state that power moves: s_t = retention·s_(t−1) + drift_t + per_kwh·(kWh taken in), in [low, high].

    Of each kWh drawn, `efficiency` kWh are taken in; each kWh injected takes 1/`efficiency` out.
    With `retention` in [0, 1] the state is monotone in power, on which every deliverable offer rests.
    """

    unit: str
    low: Floats
    high: Floats
    retention: float
    drift: Floats
    per_kwh: float = 1.0
    efficiency: float = 1.0
    is_comfort: bool = False
    """Whether the limits give way to real weather, as a battery's cannot."""

    def after(self, step: int, state: float, power_kw: float) -> float:
        """The state at the end of a step at this power."""
        taken_kw = -power_kw / self.efficiency if power_kw > 0 else -power_kw * self.efficiency
        return float(self.retention * state + self.drift[step] + self.per_kwh * taken_kw * STEP_HOURS)


@dataclass(frozen=True)
class DeviceLimits:
    """What a device can do in each step of a day. Power is positive when injected."""

    min_kw: Floats
    max_kw: Floats
    state: StateLimits | None = None


class Device(Settings):
    """The keys that every kind shares."""

    kinds: ClassVar[dict[str, type[Device]]] = {}

    name: Name
    kind: str
    customer: Name | None = None
    bus: Name | None = None
    connection: Literal["wye", "delta"] = "wye"
    power_factor: float = Field(default=1.0, ge=-1, le=1)
    buy_usd_per_mwh: ByHour | None = None
    sell_usd_per_mwh: ByHour | None = None

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        super().__pydantic_init_subclass__(**kwargs)
        if isinstance(kind := cls.model_fields["kind"].default, str):
            Device.kinds[kind] = cls

    @field_validator("power_factor")
    @classmethod
    def _carries_power(cls, power_factor: float) -> float:
        if power_factor == 0:
            raise ValueError("it cannot be 0; give a factor up to 1, such as 0.95, or -0.95 to absorb")
        return power_factor

    @property
    def owner(self) -> str:
        """The customer who is paid for it. A device that names none is a customer of its own."""
        return self.customer or self.name

    @property
    def kvar_per_kw(self) -> float:
        """Reactive injection for each kW injected."""
        return math.copysign(math.tan(math.acos(abs(self.power_factor))), self.power_factor)

    @property
    def initial_state(self) -> float:
        """The state at the start of the first day; NaN for a device without one."""
        return math.nan

    @property
    def weather_peak_kw(self) -> float:
        """The most that it injects in any weather; 0 if the weather has no say in that."""
        return 0.0

    @abstractmethod
    def limits(self, conditions: Conditions) -> DeviceLimits:
        """The device's limits on one day."""


class PV(Device):
    """An inverter of `kw` that may be curtailed to anything below the available power."""

    kind: str = "pv"
    kw: float = Field(ge=0)
    available_kw: NonNegativeByHour | None = None
    tilt_deg: float = Field(default=20.0, ge=0, le=90)
    azimuth_deg: float | None = Field(default=None, ge=0, le=360)

    @property
    def weather_peak_kw(self) -> float:
        return self.kw if self.available_kw is None else 0.0

    def limits(self, conditions: Conditions) -> DeviceLimits:
        if self.available_kw is not None:
            available_kw = conditions.day.spread(self.available_kw)
        elif conditions.pv_per_kw is not None:
            available_kw = self.kw * conditions.pv_per_kw(self.tilt_deg, self.azimuth_deg)
        else:
            raise InputError(f"device {self.name!r} needs sunshine: give its available_kw, or weather.file")
        return DeviceLimits(conditions.day.spread(0), (available_kw * conditions.sun).clip(max=self.kw))


class Battery(Device):
    """Storage: e_t = retention·e_(t−1) − τ·p_t, in kWh. The `soc` keys are shares of `kwh`."""

    kind: str = "battery"
    kw: float = Field(ge=0)
    kwh: float = Field(gt=0)
    charge_kw: float = Field(default_factory=lambda keys: keys.get("kw", 0.0), ge=0)
    soc: Share = 0.5
    soc_min: Share = 0.0
    soc_end: Share = 0.0
    retention: float = Field(default=1.0, gt=0, le=1)
    efficiency: float = Field(default=1.0, gt=0, le=1)

    @model_validator(mode="after")
    def _starts_within_limits(self) -> Self:
        if self.soc < self.soc_min:
            raise ValueError(f"soc {self.soc:g} is below soc_min {self.soc_min:g}; start at or above it")
        return self

    @property
    def initial_state(self) -> float:
        return self.soc * self.kwh

    def limits(self, conditions: Conditions) -> DeviceLimits:
        spread = conditions.day.spread
        low_kwh = spread(self.soc_min * self.kwh)
        low_kwh[-1] = max(self.soc_min, self.soc_end) * self.kwh
        charge = StateLimits(
            "kWh", low_kwh, spread(self.kwh), self.retention, spread(0), efficiency=math.sqrt(self.efficiency)
        )
        return DeviceLimits(spread(-self.charge_kw), spread(self.kw), charge)


class Hvac(Device):
    """Cooling (β < 0) or heating: H_t = H_(t−1) + α·(outdoor_t − H_(t−1)) + τ·β·(kW drawn), in °C."""

    kind: str = "hvac"
    kw: NonNegativeByHour
    alpha: Share
    beta_c_per_kwh: float
    indoor_c: float
    comfort_c: Band

    @field_validator("beta_c_per_kwh")
    @classmethod
    def _moves_temperature(cls, beta: float) -> float:
        if beta == 0:
            raise ValueError("it cannot be 0; it is negative for cooling and positive for heating")
        return beta

    @property
    def initial_state(self) -> float:
        return self.indoor_c

    def limits(self, conditions: Conditions) -> DeviceLimits:
        if conditions.outdoor_c is None:
            raise InputError(
                f"device {self.name!r} needs the outdoor temperature: "
                "give weather.outdoor_c, or a weather.file that has it"
            )
        spread = conditions.day.spread
        coolest, warmest = self.comfort_c
        drift_c = self.alpha * conditions.outdoor_c
        indoor = StateLimits(
            "°C",
            spread(coolest),
            spread(warmest),
            1 - self.alpha,
            drift_c,
            self.beta_c_per_kwh,
            is_comfort=True,
        )
        return DeviceLimits(-spread(self.kw), spread(0), indoor)
