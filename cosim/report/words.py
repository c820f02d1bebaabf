"""The plain words for what the files name in short. Nothing heavy is imported."""

LINKS = {
    "cover": "payments were above the curve",
    "offer": "the offer was below the curve",
    "market": "revenue was below the as-bid cost, as forced energy and no-load costs are not made whole",
    "deviation": "real-time settlement cost more than the deviation saved",
}
CAUSES = {
    "utility": "the utility stepping in",
    "dropout": "customers taking back control",
    "band": "weather or load outside the stated band",
    "earlier-day": "a surprise on an earlier day",
    "aggregator": "the aggregator's own curve, offer or plan",
}
STATUSES = {
    "declined": "declined by the market",
    "rejected": "rejected for breaking the market's rules",
    "withheld": "withheld, as none within the rules covered the payments",
}
TERMS = {
    "box": "offers a range for each hour, such that any award inside them can be delivered",
    "profiles": "offers a few whole days, of which the market picks one",
    "self-schedule": "fixes each hour's power from a forecast, and takes the price",
    "exact": "hands the market all the fleet's constraints, as an upper bound for the others",
    "naive": "offers each hour's whole range, which the fleet may be unable to deliver",
    "linear": "a straight cost curve that covers",
    "flat": "a straight cost curve at a price in the middle of the tariff",
    "quadratic": "a parabola that covers",
    "piecewise": "a cost curve of several straight pieces, which covers",
    "fitted": "a line through typical payments, which need not cover the worst",
    "adversarial": "shares each award among the devices so that the payment is greatest",
    "adversarial-hourly": "does the same for each hour in turn",
    "least-cost": "shares it so that the payment is least",
    "proportional": "shares it in proportion to what each device can do",
    "random": "shares it at random",
    "interior": "replaces the market's award with a random one inside the offer",
    "tightest": "replaces the market's award with the one whose worst payment comes nearest to the offer",
}
"""The built-in strategies, curves, disaggregations and awards."""


def counted(count: float, noun: str) -> str:
    """Such as `1 day` and `1,200 days`."""
    return f"{count:,.10g} {noun}{'s' * (count != 1)}"


def amount(value: float, unit: str) -> str:
    """With two decimals, or with up to four where two would show nothing."""
    decimals = 4 if 0.00005 <= abs(value) < 0.01 else 2
    return f"{value:z,.{decimals}f} {unit}".replace("-", "−", value < 0).rstrip()


def moment(start: str) -> str:
    """An hour's local start, from its ISO 8601 text."""
    return f"{start[:10]} at {start[11:16]}"
