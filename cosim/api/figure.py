"""A run at a glance, for a notebook."""

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from cosim.figures import BLUE, GREEN, VERMILION, NotebookFigure


def draw_hours(hours: pd.DataFrame, currency: str) -> Figure:
    """Three panels on one time axis, from the rows of `hours.csv`."""
    by_start = hours.groupby("start")
    total, mean = by_start.sum(numeric_only=True, min_count=1), by_start.mean(numeric_only=True)
    figure = NotebookFigure(figsize=(10, 7), layout="constrained")
    prices, power, money = figure.subplots(3, sharex=True)
    power.fill_between(
        total.index, total.offer_min_kw, total.offer_max_kw, step="post", color="0.85", label="offered"
    )
    panels = [
        (prices, f"{currency}/MWh", mean, {"price_usd_per_mwh": "price", "offer_usd_per_mwh": "offer"}),
        (power, "export (kW)", total, {"award_kw": "award", "delivered_kw": "delivered"}),
        (money, currency, total, {"revenue_usd": "revenue", "payment_usd": "payment", "curve_usd": "curve"}),
    ]
    for axes, unit, table, labels in panels:
        for (column, label), colour, dashes in zip(
            labels.items(), (BLUE, VERMILION, GREEN), ("-", "--", ":"), strict=False
        ):
            axes.step(table.index, table[column], dashes, where="post", color=colour, label=label)
        axes.set_ylabel(unit)
        axes.grid(alpha=0.25)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    zone = hours["start"].dt.tz
    money.xaxis.set_major_locator(locator := AutoDateLocator(tz=zone))
    money.xaxis.set_major_formatter(ConciseDateFormatter(locator, tz=zone))
    return figure
