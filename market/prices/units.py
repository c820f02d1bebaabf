"""The currency of a column of prices, and whether they are per MWh or per kWh."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from groundwork.errors import InputError
from groundwork.tables import PLACEHOLDERS, Line, Table, key

_CODES = (
    "aud bam bgn brl cad chf cny czk dkk eur gbp huf inr jpy krw mxn nok nzd pln ron rsd sek try uah usd zar"
)
_CURRENCIES = {code: code.upper() for code in _CODES.split()} | {"euro": "EUR", "p": "GBP", "pence": "GBP"}
_HUNDREDTHS = {"c", "ct", "cent", "cents", "p", "pence", "ore", "øre", "öre", "rp"}
_CODE_IN_A_CELL = re.compile(rf"(?<=\d) ?({'|'.join(_CODES.upper().split())})$")
_UNIT_IN_A_TITLE = re.compile(r"[\w$€£¢]+ ?(/|per) ?[mk]wh", re.IGNORECASE)


class Unit(NamedTuple):
    """What a file states of its prices' unit."""

    currencies: frozenset[str]
    to_per_mwh: float


def unit_of(table: Table, column: str) -> Unit:
    """From a column for the unit, or else the heading and the cells, or else a title."""
    signs = [sign for sign in "€£" if any(sign in text for text in table.texts(column))]
    signs += {code[1] for text in table.texts(column) if (code := _CODE_IN_A_CELL.search(text))}
    titles = [unit[0] for line in table.titles for unit in _UNIT_IN_A_TITLE.finditer(" ".join(line.cells))]
    units = _cells(table, "unit", "units", "priceunit")
    places = [_words(units), _words([table.heading(column), *signs]), _words(titles)]

    per = next((words for words in places if words & {"mwh", "kwh"}), places[1])
    if {"mwh", "kwh"} <= per:
        raise InputError(f"{table.source} has prices both per MWh and per kWh; give them in one unit.")
    if "kwh" in per:
        to_per_mwh = 10.0 if per & _HUNDREDTHS else 1000.0
    elif per & {"ct", "cent", "cents", "pence"}:
        raise InputError(f"{table.source} has prices in cents; put the unit, such as ct/kWh, in the heading.")
    else:
        to_per_mwh = 1.0

    stated = {key(cell).upper() for cell in _cells(table, "currency", "pricecurrency")}
    for words in places:
        stated = stated or {_CURRENCIES[word] for word in words if word in _CURRENCIES}
    # A dollar sign reads as USD, also beside the code of another dollar.
    return Unit(frozenset(stated - {"USD"} if stated & {"AUD", "CAD", "NZD"} else stated), to_per_mwh)


def without_codes(table: Table, column: str) -> Table:
    """The table with 56.56 for each price written as '56.56 EUR', as ENTSO-E once did."""
    place = table.columns.index(column)
    rows = [
        Line(number, [*cells[:place], _CODE_IN_A_CELL.sub("", cells[place]), *cells[place + 1 :]])
        for number, cells in table.rows
    ]
    return replace(table, rows=rows)


def _cells(table: Table, *names: str) -> set[str]:
    column = table.column(*names)
    return {text for text in table.texts(column) if text.lower() not in PLACEHOLDERS} if column else set()


def _words(texts: Iterable[str]) -> set[str]:
    """The words of headings such as 'SpotPriceDKK', 'price_eur_per_kWh' and 'Preis (¢/kWh)'."""
    spaced = (re.sub(r"(?i)([mk]wh)", r" \1 ", text.replace("¢", " ct ")) for text in texts)
    return {word for text in spaced for word in key(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)).split("_")}
