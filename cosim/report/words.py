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
