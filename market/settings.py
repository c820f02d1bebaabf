"""The `market` section of a scenario."""

from collections import Counter
from typing import Self

from pydantic import model_validator

from groundwork.settings import Name, NonNegativeByHour, Settings
from market.prices import PriceFileSettings
from market.rules import RuleSettings


class GeneratorSettings(Settings):
    """A plant that sells anything from nothing to its capacity at one price."""

    name: Name
    mw: NonNegativeByHour
    usd_per_mwh: float


class SystemSettings(Settings):
    """Generators and a fixed load on one bus."""

    generators: tuple[GeneratorSettings, ...]
    load_mw: NonNegativeByHour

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
