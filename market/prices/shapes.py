"""Tables of other shapes, brought to one: a row for each interval, with its date in a named column."""

import re
from dataclasses import replace

from groundwork.errors import InputError
from groundwork.tables import Line, Table, key
from market.prices.columns import HOUR_ACROSS, TIME
from market.prices.publishers import Publisher, squashed

_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}( 0?0:00(:00)?)?")


def with_squashed_names(table: Table) -> Table:
    """The table with the names that the rest of this package uses. A row of units joins the headings."""
    names = [squashed(key) or f"column{place}" for place, key in enumerate(table.columns)]
    if not table.columns[0] and table.rows and ":" in table.rows[0].cells[0]:
        names[0] = "indextime"
    table = replace(table, columns=tuple(names))
    if table.rows and not re.search(r"\d", "".join(table.rows[0].cells)):
        units = zip(table.headings, table.rows[0].cells, strict=True)
        return replace(table, headings=tuple(" ".join(pair).strip() for pair in units), rows=table.rows[1:])
    return table


def with_full_headings(table: Table, publisher: Publisher) -> Table:
    """The table with the headings that its publisher means."""
    headings, columns = list(table.headings), list(table.columns)
    for place, name in enumerate(table.columns):
        if meant := publisher.headings.get(name):
            headings[place], columns[place] = meant, squashed(key(meant))
    return replace(table, headings=tuple(headings), columns=tuple(columns))


def one_row_an_interval(table: Table) -> Table:
    """The table with its hours down the rows, and with one column for a date that was in three."""
    if any(map(HOUR_ACROSS.fullmatch, table.columns)):
        return _hours_down(table)
    if {"year", "month", "day"} <= set(table.columns):
        parts = zip(table.texts("year"), table.texts("month"), table.texts("day"), strict=True)
        return _with_column(table, "year-month-day", ["-".join(date) for date in parts])
    return table


def _hours_down(table: Table) -> Table:
    hours = {
        place: hour[1] for place, name in enumerate(table.columns) if (hour := HOUR_ACROSS.fullmatch(name))
    }
    named = [name for name in table.columns if TIME.search(name) and not HOUR_ACROSS.fullmatch(name)]
    if named:
        dates = table.texts(named[0])
    else:
        # MISO gives the day on a line of its own above the header.
        above = [cell for line in table.titles for cell in line.cells if _DATE.fullmatch(cell)]
        if len(above) != 1:
            raise InputError(f"{table.source} has hours but no date, in a column or on a line above them.")
        dates = above * len(table.rows)
    rows = [
        Line(row.number, [date, hour, row.cells[place]])
        for row, date in zip(table.rows, dates, strict=True)
        for place, hour in hours.items()
        # An empty 25th column is there for the one day that needs it.
        if row.cells[place] or int(hour) <= 24
    ]
    # The dates' own heading may name their zone.
    headings = (table.heading(named[0]) if named else "the date", "the hour", "the price")
    return replace(table, headings=headings, columns=("date", "he", "price"), rows=rows)


def _with_column(table: Table, heading: str, texts: list[str]) -> Table:
    rows = [Line(row.number, [*row.cells, text]) for row, text in zip(table.rows, texts, strict=True)]
    return replace(
        table, headings=(*table.headings, heading), columns=(*table.columns, "wholedate"), rows=rows
    )
