"""What the page takes from the tables of money and checks, for each aggregator."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cosim.report.saved import chunks, read_table, reading, unguarded
from cosim.tables import cell

_HOUR_DECIMALS = {
    **dict.fromkeys(("price_usd_per_mwh", "offer_usd_per_mwh", "offer_min_kw", "offer_max_kw"), 2),
    **dict.fromkeys(("award_kw", "delivered_kw"), 2),
    **dict.fromkeys(("curve_usd", "payment_usd", "worst_payment_usd", "margin_usd", "revenue_usd"), 4),
    **dict.fromkeys(("min_voltage_pu", "max_voltage_pu"), 4),
}
_DAY_TEXTS = ("date", "status", "reason")
_DAY_NUMBERS = ("revenue_usd", "make_whole_usd", "curve_usd", "payments_usd", "profit_usd")
_BILL = ("payment_usd", "shared_usd", "own_control_usd", "gain_usd")


@dataclass
class Failed:
    """One check in one hour: the subject that failed it by most, and how many did."""

    start: str
    check: str
    subject: str
    excess: float
    unit: str
    cause: str
    count: int = 1


@dataclass
class Books:
    """One aggregator's rows."""

    hours: pd.DataFrame
    days: pd.DataFrame
    failures: list[Failed] = field(default_factory=list)
    bills: dict[str, Any] = field(default_factory=dict)
    """By customer, the run's sums of `_BILL`."""

    @property
    def hours_by_day(self) -> list[int]:
        """How many hours each day traded."""
        return np.unique([start[:10] for start in self.hours["start"]], return_counts=True)[1].tolist()

    def content(self) -> dict[str, Any]:
        """For the page."""
        places = {start: place for place, start in enumerate(self.hours["start"])}
        sums = np.reshape(list(self.bills.values()), (-1, len(_BILL))).round(2)
        return {
            "hours": {
                "start": [start[:16].replace("T", " ") for start in places],
                **{key: self.hours[key].to_numpy().round(digits) for key, digits in _HOUR_DECIMALS.items()},
            },
            "days": {
                "hours": self.hours_by_day,
                **{key: self.days[key].tolist() for key in _DAY_TEXTS},
                **{key: self.days[key].to_numpy() for key in _DAY_NUMBERS},
            },
            "failures": [
                {**vars(each), "start": places[each.start], "excess": np.array(each.excess)}
                for each in self.failures
            ],
            "customers": {"name": list(self.bills), **dict(zip(_BILL, sums.T, strict=True))},
        }


def read_books(folder: Path, names: list[str]) -> list[Books]:
    """Those of the named aggregators. The tables that grow with the fleet are never held whole."""
    with reading(folder / "hours.csv") as path:
        hours = read_table(path, ("start", "aggregator"), _HOUR_DECIMALS)
    with reading(folder / "days.csv") as path:
        days = read_table(path, (*_DAY_TEXTS, "aggregator"), _DAY_NUMBERS)
    books = {
        name: Books(hours[hours["aggregator"] == name], days[days["aggregator"] == name])
        for name in map(cell, names)
    }
    with reading(folder / "failures.csv") as path:
        for (name, _, _), failed in _worst_failures(path).items():
            books[name].failures.append(failed)
    with reading(folder / "customers.csv") as path:
        sums: dict[tuple[str, str], Any] = defaultdict(float)
        for rows in chunks(path, ("aggregator", "customer"), _BILL):
            owners = zip(rows["aggregator"].tolist(), rows["customer"].tolist(), strict=True)
            for owner, bill in zip(owners, rows[list(_BILL)].to_numpy(), strict=True):
                sums[owner] += bill
        for (name, customer), bill in sums.items():
            books[name].bills[unguarded(customer)] = bill
    return list(books.values())


def _worst_failures(path: Path) -> dict[tuple[str, str, str], Failed]:
    worst: dict[tuple[str, str, str], Failed] = {}
    texts = ("aggregator", "start", "check", "subject", "unit", "cause")
    for rows in chunks(path, texts, ("excess",)):
        columns = (rows[key].tolist() for key in (*texts, "excess"))
        for name, start, check, subject, unit, cause, excess in zip(*columns, strict=True):
            failed = Failed(start, check, unguarded(subject), excess, unit, cause)
            if (known := worst.setdefault((name, start, check), failed)) is not failed:
                worst[name, start, check] = kept = failed if excess > known.excess else known
                kept.count = known.count + 1
    return worst
