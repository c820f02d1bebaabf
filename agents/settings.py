"""The sections of a scenario that describe its agents."""

import datetime as dt
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    PlainSerializer,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from agents.plugins import built_in_or_own, spelling
from groundwork.settings import ClockHours, Name, Settings, Share
from vpp.budget import DEFAULT_SECONDS

_STRATEGIES = built_in_or_own("box", "profiles", "self-schedule", "exact", "naive")
_POLICIES = built_in_or_own("adversarial", "adversarial-hourly", "least-cost", "proportional", "random")
_FORECASTERS = built_in_or_own("latest-days")
_SPELT = PlainSerializer(spelling)


class AggregatorSettings(Settings):
    """How the fleet is priced and offered, and how an award is shared among the devices."""

    strategy: Annotated[str | type, _STRATEGIES, _SPELT] = "box"
    forecast: Annotated[str | type, _FORECASTERS, _SPELT] = "latest-days"
    curve: Literal["linear", "quadratic", "piecewise", "flat", "fitted"] = "linear"
    span: Literal["hourly", "horizon"] = "hourly"
    pieces: int | None = Field(default=None, ge=1)
    curve_work: float = Field(default=DEFAULT_SECONDS, gt=0)
    """Nominal seconds for each day's multi-step curve."""
    touch: Literal["middle", "chord"] | Share = "chord"
    markup_usd_per_mwh: float = Field(default=0.0, ge=0)
    commitment: Literal["self", "market"] = "self"
    bus: int | None = None
    meter: Literal["devices", "substation"] = "devices"
    profit_share: Share = 0.0
    disaggregation: Annotated[str | type, _POLICIES, _SPELT] = "adversarial"
    award: Literal["cleared", "interior", "tightest"] = "cleared"
    """An adversary may move the award to another point of the offer."""

    @field_validator("touch", mode="wrap")
    @classmethod
    def _named_or_share(cls, given: Any, parse: ValidatorFunctionWrapHandler) -> Any:
        try:
            return parse(given)
        except ValidationError:
            raise ValueError("give 'middle', 'chord', or a share of each hour's range from 0 to 1") from None


class Period(Settings):
    """Some clock hours [first, last) of one date, or of every day."""

    date: dt.date | None = None
    hours: ClockHours = (0, 24)

    def applies(self, start: dt.datetime) -> bool:
        """Whether the step from this local time is in the period."""
        return self.date in (None, start.date()) and self.hours[0] <= start.hour < self.hours[1]


class Dropout(Period):
    """A customer takes back control of all their devices."""

    customer: Name


class CustomerSettings(Settings):
    """When customers stop following the aggregator."""

    dropouts: tuple[Dropout, ...] = ()
    dropout_rate: Share = 0.0
    """The chance, drawn from the seed, that a customer drops out of an hour."""
    leave_after_days: int | None = Field(default=None, ge=1)

    @property
    def can_act(self) -> bool:
        return bool(self.dropouts or self.dropout_rate or self.leave_after_days)


class Derate(Period):
    """Limits on the fleet's export. Equal limits are an override."""

    min_kw: float | None = None
    max_kw: float | None = None

    @model_validator(mode="after")
    def _some_range(self) -> Self:
        if self.min_kw is None and self.max_kw is None:
            raise ValueError("give min_kw, max_kw or both")
        if self.min_kw is not None and self.max_kw is not None and self.min_kw > self.max_kw:
            raise ValueError(f"min_kw {self.min_kw:g} is above max_kw {self.max_kw:g}")
        return self


class UtilitySettings(Settings):
    """What the distribution utility does."""

    derates: tuple[Derate, ...] = ()
    override: bool = False
    """Whether it cuts back a dispatch that breaks a limit in the AC replay."""
