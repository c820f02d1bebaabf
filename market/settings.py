"""The `market` section of a scenario."""

from collections import Counter
from typing import Self

from pydantic import Field, model_validator

from groundwork.settings import ExistingPath, Name, NonNegativeByHour, Settings
from market.prices.settings import PriceFileSettings
from market.rules import RuleSettings


class GeneratorSettings(Settings):
    """A plant that sells up to its capacity at one price. The later keys make the market commit it."""

    name: Name
    mw: NonNegativeByHour
    usd_per_mwh: float
    bus: int | None = None
    min_mw: float = Field(default=0.0, ge=0)
    """While it is on."""
    no_load_usd_per_hour: float = Field(default=0.0, ge=0)
    startup_usd: float = Field(default=0.0, ge=0)
    min_up_hours: int = Field(default=1, ge=1)
    min_down_hours: int = Field(default=1, ge=1)
    ramp_mw_per_hour: float | None = Field(default=None, gt=0)
    initial_mw: float | None = Field(default=None, ge=0)
    """The output before the first day, held for long; 0 is off. Left out, the first hour is free."""

    @property
    def can_be_off(self) -> bool:
        """Whether being off differs from being on with no output."""
        return bool(self.min_mw or self.no_load_usd_per_hour or self.startup_usd)

    @model_validator(mode="after")
    def _limits_agree(self) -> Self:
        if (self.can_be_off or self.ramp_mw_per_hour) and len(set(self.mw)) > 1:
            raise ValueError("a generator with commitment or a ramp has one capacity; give mw as a number")
        if self.min_mw > min(self.mw):
            raise ValueError(f"min_mw ({self.min_mw:g}) must not be above mw ({min(self.mw):g})")
        if self.initial_mw and not self.min_mw <= self.initial_mw <= max(self.mw):
            raise ValueError(f"initial_mw ({self.initial_mw:g}) must be 0, or lie from min_mw to mw")
        if max(self.min_up_hours, self.min_down_hours) > 1 and not self.can_be_off:
            raise ValueError("minimum times bind nothing in a generator that can idle for free; give min_mw")
        return self


class SystemSettings(Settings):
    """A bulk system: a file, or generators and a load on one bus. Generators may be added to a file's."""

    file: ExistingPath | None = None
    """A MATPOWER or PGLib-OPF case, or a PGLib-UC file."""
    bus: int | None = None
    """Where an aggregator that names no bus of its own delivers."""
    generators: tuple[GeneratorSettings, ...] = ()
    load_mw: NonNegativeByHour | None = None
    load_shape: NonNegativeByHour | None = None
    """Multiplies every load."""
    reserve_mw: NonNegativeByHour | None = None
    """Spinning reserve, in place of any that the file asks for."""
    gap: float = Field(default=0.005, ge=0, lt=1)
    """The search for a commitment stops this close to the least cost, as a share of it."""
    nodes: int = Field(default=500, ge=1, le=2**31 - 1)
    """Or after so many nodes of branch and bound."""

    @model_validator(mode="after")
    def _one_load(self) -> Self:
        if self.file is None and self.load_mw is None:
            raise ValueError(
                "give 'file' (a MATPOWER case or a PGLib-UC file), or 'generators' and 'load_mw'"
            )
        if self.file is not None and self.load_mw is not None:
            raise ValueError("the file has the loads, so leave out 'load_mw'; 'load_shape' scales them")
        return self

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        for name, count in Counter(generator.name for generator in self.generators).items():
            if count > 1:
                raise ValueError(f"{count} generators are named {name!r}; give each its own name")
        return self


class MarketSettings(Settings):
    """Whom the fleet trades with, and under which rules."""

    prices: PriceFileSettings | None = None
    system: SystemSettings | None = None
    real_time: PriceFileSettings | None = None
    """The prices of deviations. Left out, a system clears again; a price taker keeps the day-ahead price."""
    rules: RuleSettings = RuleSettings()

    @model_validator(mode="after")
    def _one_other_side(self) -> Self:
        if (self.prices is None) == (self.system is None):
            raise ValueError("give exactly one of 'prices' (a price file) and 'system' (generators and load)")
        return self

    @model_validator(mode="after")
    def _generators_within_rules(self) -> Self:
        floor, shortage = self.rules.floor_usd_per_mwh, self.rules.shortage_usd_per_mwh
        for generator in self.system.generators if self.system else ():
            if not floor <= generator.usd_per_mwh <= shortage:
                raise ValueError(
                    f"generator {generator.name!r} has usd_per_mwh {generator.usd_per_mwh:g}; it must lie "
                    f"from rules.floor_usd_per_mwh ({floor:g}) to rules.shortage_usd_per_mwh ({shortage:g})"
                )
        return self
