"""A run's folder as the page's views: one for each aggregator, with all that its charts draw."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, islice
from pathlib import Path
from typing import Any

from cosim.details import DETAILS
from cosim.fleets import FLEETS, FleetFacts, Fleets
from cosim.report.accounts import Books, read_books
from cosim.report.curves import hour_curves
from cosim.report.devices import read_dispatch
from cosim.report.feeder import FeederHistory
from cosim.report.packing import packed
from cosim.report.saved import check_run, read_json, reading
from cosim.report.words import CAUSES
from cosim.run_folder import SUMMARY

_DEVICE_HOURS, _VOLTAGES = 150_000, 400_000
"""How many of each a page keeps, over all its views. Only these grow with the fleet and the feeder."""


@dataclass(frozen=True)
class SavedRun:
    """A run whose files have been checked."""

    folder: Path
    summary: dict[str, Any]
    fleets: dict[str, FleetFacts]
    books: list[Books]

    @classmethod
    def read(cls, folder: Path) -> "SavedRun":
        """Raise InputError if the folder is partial, damaged or from a later format."""
        check_run(folder)
        with reading(folder / FLEETS) as path:
            fleets = Fleets.model_validate_json(path.read_bytes()).aggregators
            books = read_books(folder, list(fleets))
            if not books or any(own.hours.empty for own in books):
                raise ValueError("its aggregators are not those of hours.csv")
        return cls(folder, read_json(folder / SUMMARY), fleets, books)

    def views(self, runs: int = 1) -> Iterator[tuple[str, str]]:
        """Each aggregator's name and packed data, for a page that holds so many runs."""
        shares, fleets = runs * len(self.fleets), list(self.fleets.values())
        hours_by_day = self.books[0].hours_by_day
        devices = [fleet.devices for fleet in fleets]
        kinds = read_dispatch(self.folder, devices, hours_by_day, _DEVICE_HOURS // shares)
        with reading(self.folder / SUMMARY):
            words = {"currency": str(self.summary["currency"]), "causes": CAUSES}
        for place, name in enumerate(self.fleets):
            details = self._details(place, fleets[place], hours_by_day, max(_VOLTAGES // shares, 1))
            with reading(self.folder / "failures.csv"):
                books = self.books[place].content()
            yield name, packed({**words, **books, "kinds": kinds[place], **details})

    def _details(self, place: int, fleet: FleetFacts, hours_by_day: list[int], points: int) -> dict[str, Any]:
        with reading(self.folder / FLEETS):
            history = FeederHistory(fleet.feeder, len(hours_by_day), points) if fleet.feeder else None
        hours = self.books[place].hours
        award_kw, payment_usd = hours["award_kw"].to_numpy(), hours["payment_usd"].to_numpy()
        firsts, curves = [0, *accumulate(hours_by_day)], []
        with reading(self.folder / DETAILS) as path, path.open("rb") as file:
            own = islice(file, place, None, len(self.fleets))
            for day, line in zip(range(len(hours_by_day)), own, strict=True):
                details, today = json.loads(line), slice(firsts[day], firsts[day + 1])
                day_curves = {
                    "form": str(details["form"]),
                    "is_exact": bool(details["bound_is_exact"]),
                    "hours": hour_curves(details, award_kw[today], payment_usd[today]),
                }
                # As text, a year of these takes far less memory than it would as lists.
                curves.append(json.dumps(day_curves, separators=(",", ":"), allow_nan=False))
                if history:
                    history.add(day, today.start, details)
        with reading(self.folder / FLEETS):
            return {"curves": curves, "feeder": history and history.content(fleet.devices)}
