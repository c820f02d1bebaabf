from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from agents.forecast import PriceHistory
from groundwork.days import Calendar

CALENDAR = Calendar(ZoneInfo("America/New_York"))


def test_scenarios_are_the_last_fourteen_days():
    history = PriceHistory()
    for offset in range(20):
        history.record(CALENDAR.day(date(2025, 7, 1) + timedelta(offset)), np.full(24, float(offset)))
    assert history.scenarios_usd_per_mwh(CALENDAR.day(date(2025, 7, 21)))[:, 0].tolist() == list(range(6, 20))


def test_a_short_day_shifts_no_hour():
    history = PriceHistory()
    history.record(CALENDAR.day(date(2025, 3, 9)), np.delete(np.arange(24.0), 2))
    assert history.scenarios_usd_per_mwh(CALENDAR.day(date(2025, 3, 10))).tolist() == [list(range(24))]


def test_without_history_the_evening_is_dearest():
    assert set(PriceHistory().scenarios_usd_per_mwh(CALENDAR.day(date(2025, 7, 1))).argmax(axis=1)) == {18}
