"""From quotes of any length to one price an hour."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple

from groundwork.days import STEP
from groundwork.errors import InputError
from market.prices.quotes import Quote
from market.prices.settings import option

MAX_YEARS = 110

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_USUAL_LENGTHS = {timedelta(minutes=minutes) for minutes in (5, 15, 30, 60)}
_SETTLED_RUN = 3
"""So many equal intervals in a row show a change of resolution. Fewer are rows that are missing."""


class _Span(NamedTuple):
    start_utc: datetime
    end_utc: datetime
    price: float
    quote: Quote


def hourly_prices(
    quotes: Sequence[Quote], utc_offset: timedelta, longest_interval: timedelta
) -> dict[datetime, float]:
    """The mean over time in each hour that is covered whole, by its start in UTC and in order.

    Shorter intervals make up the hours of a clock with this `utc_offset`, which matters in India.
    """
    spans = sorted(_spans(quotes, longest_interval), key=lambda span: span[:2])
    if not spans:
        return {}
    if max(span.end_utc for span in spans) - spans[0].start_utc > timedelta(days=365 * MAX_YEARS):
        raise InputError(
            f"{spans[-1].quote.origin}: the prices span more than the limit of {MAX_YEARS} years."
        )
    hourly = all(span.end_utc - span.start_utc == STEP for span in spans)
    origin = spans[0].start_utc if hourly else _EPOCH - utc_offset

    mean: dict[datetime, float] = defaultdict(float)
    covered: dict[datetime, timedelta] = defaultdict(timedelta)
    for start, end, price, _ in _without_overlaps(spans):
        while start < end:
            hour = start - (start - origin) % STEP
            until = min(end, hour + STEP)
            mean[hour] += price * ((until - start) / STEP)
            covered[hour] += until - start
            start = until
    return {hour: price for hour, price in mean.items() if covered[hour] == STEP}


def _spans(quotes: Sequence[Quote], longest_interval: timedelta) -> Iterator[_Span]:
    """The quotes that have a price, with the end that a file left out taken from their neighbours."""
    starts = {quote.start_utc for quote in quotes if quote.start_utc and not quote.end_utc}
    ends = {quote.end_utc for quote in quotes if quote.end_utc and not quote.start_utc}
    after = _lengths(sorted(starts), longest_interval)
    before = _lengths(sorted(ends, reverse=True), longest_interval)
    for quote in quotes:
        start, end, price = quote[:3]
        if price is None:
            continue
        if start:
            yield _Span(start, end or start + after[start], price, quote)
        elif end:
            yield _Span(end - before[end], end, price, quote)


def _lengths(stamps: Sequence[datetime], longest_interval: timedelta) -> dict[datetime, timedelta]:
    """How long each stamp's price holds: up to the next stamp, but not through rows that are missing."""
    distances = [abs(later - earlier) for earlier, later in pairwise(stamps)]
    runs = [(distance, len(list(run))) for distance, run in groupby(distances)]
    settled = [distance in _USUAL_LENGTHS and count >= _SETTLED_RUN for distance, count in runs]
    if any(settled):
        usual = runs[settled.index(True)][0]
    else:
        counts = Counter(distance for distance in distances if distance <= STEP)
        usual = min(counts, key=lambda distance: (-counts[distance], distance), default=STEP)

    lengths = []
    for (distance, count), is_settled in zip(runs, settled, strict=True):
        usual = distance if is_settled else usual
        lengths += [distance if distance <= max(usual, longest_interval) else usual] * count
    return dict(zip(stamps, [*lengths, usual], strict=False))


def _without_overlaps(spans: Sequence[_Span]) -> Iterator[_Span]:
    """Downloads often overlap. That is harmless as long as they agree."""
    latest = spans[0]
    yield latest
    for span in spans[1:]:
        if span.start_utc < latest.end_utc and span.price != latest.price:
            raise InputError(
                f"There are two prices for {span.start_utc:%Y-%m-%d %H:%M} UTC: {latest.price:g} in "
                f"{latest.quote.origin} and {span.price:g} in {span.quote.origin}. Keep one, or check "
                f"{option('location')} and {option('timezone')}."
            )
        if span.end_utc > latest.end_utc:
            yield span._replace(start_utc=latest.end_utc) if span.start_utc < latest.end_utc else span
            latest = span
