"""Small markets for tests. Every clearing on them is checked for optimality."""

from datetime import date, timedelta
from zoneinfo import ZoneInfo

from groundwork.days import Calendar
from market.exchange import Exchange, open_exchange
from market.offers import Offer
from market.settings import MarketSettings
from tests.market.optimality import assert_optimal

CALENDAR = Calendar(ZoneInfo("America/New_York"))
DAY = CALENDAR.day(date(2025, 7, 15))


class CheckedExchange(Exchange):
    def clear(self, day, offers, state=None):
        clearing = super().clear(day, offers, state)
        assert_optimal(clearing.outcome)
        return clearing


def exchange_of(calendar=CALENDAR, days=(DAY,), **market):
    return CheckedExchange(**vars(open_exchange(MarketSettings.model_validate(market), calendar, days)))


def short_day(hours, rules=None, **system):
    """A system that trades only the first hours of each day, and its first day."""
    calendar = Calendar(CALENDAR.zone, (0, hours))
    day = calendar.day(DAY.date)
    return exchange_of(calendar, [day], system=system, rules=rules), day


def write_prices(path, prices, first=DAY):
    """Consecutive hourly prices from the start of `first`. None leaves a gap."""
    starts = (first.starts[0] + timedelta(hours=n) for n in range(len(prices)))
    rows = [f"{start.isoformat()},{price}" for start, price in zip(starts, prices, strict=True)]
    path.write_text("\n".join(["time,price", *rows]).replace("None", ""))
    return path


def price_file(folder, prices, first=DAY, days=(DAY,), **rules):
    path = write_prices(folder / "prices.csv", prices, first)
    return exchange_of(days=days, prices={"file": path}, rules=rules)


def offer(min_kw, max_kw, price, seller="fleet", day=DAY, **more):
    return Offer(seller, day.spread(min_kw), day.spread(max_kw), day.spread(price), **more)


def plant(name, mw, usd_per_mwh, **more):
    return {"name": name, "mw": mw, "usd_per_mwh": usd_per_mwh, **more}


def cost_usd(clearing):
    return sum(schedule.cost_usd for schedule in clearing.outcome.schedules)


def output_mw(clearing, name):
    return next(each.output_mw for each in clearing.outcome.schedules if each.unit.name == name)


def bus(number, load_mw=0, kind=1, shunt_mw=0):
    return [number, kind, load_mw, 0, shunt_mw, 0, 1, 1, 0, 230, 1, 1.1, 0.9]


def gen(at, max_mw, *polynomial, min_mw=0, status=1, points=()):
    """A row of mpc.gen and one of mpc.gencost. A polynomial runs from its highest power down to p¹."""
    cost = [1, 0, 0, len(points) // 2, *points] if points else [2, 0, 0, len(polynomial) + 1, *polynomial, 0]
    return [at, 0, 0, 0, 0, 1, 100, status, max_mw, min_mw], cost + [0] * (12 - len(cost))


def line(start, end, rating_mw=0, x=0.1, tap=0, shift=0, status=1, degrees=360):
    return [start, end, 0, x, 0, rating_mw, 0, 0, tap, shift, status, -degrees, degrees]


def write_case(folder, buses, gens, lines, more=""):
    tables = {
        "bus": buses,
        "gen": [row for row, _ in gens],
        "branch": lines,
        "gencost": [row for _, row in gens],
    }
    text = "function mpc = made\nmpc.baseMVA = 100;\n"
    for name, rows in tables.items():
        text += f"mpc.{name} = [\n" + "".join(" ".join(map(str, row)) + ";\n" for row in rows) + "];\n"
    path = folder / "made.m"
    path.write_text(text + more)
    return path


def triangle(folder, load_mw=90, rating_mw=50, prices=(10, 30)):
    """Plants of 100 MW at buses 1 and 2, and a load at bus 3, on equal lines. Only line 1-3 has a rating.

    It carries 2/3 of what bus 1 sends to bus 3, and 1/3 of what bus 2 sends.
    """
    buses = [bus(1, kind=3), bus(2), bus(3, load_mw)]
    gens = [gen(1, 100, prices[0]), gen(2, 100, prices[1])]
    return write_case(folder, buses, gens, [line(1, 2), line(2, 3), line(1, 3, rating_mw)])
