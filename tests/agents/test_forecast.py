from datetime import date
from zoneinfo import ZoneInfo

import numpy as np

from agents.forecast import LatestDays
from groundwork.days import Calendar

CALENDAR = Calendar(ZoneInfo("America/New_York"))


def test_a_short_day_shifts_no_hour():
    history = [(CALENDAR.day(date(2025, 3, 9)), np.delete(np.arange(24.0), 2))]
    assert LatestDays().scenarios(CALENDAR.day(date(2025, 3, 10)), history).tolist() == [list(range(24))]


def test_without_history_the_evening_is_dearest():
    assert set(LatestDays().scenarios(CALENDAR.day(date(2025, 7, 1)), []).argmax(axis=1)) == {18}
