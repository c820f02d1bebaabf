from datetime import date
from zoneinfo import ZoneInfo

from groundwork.days import Calendar

NEW_YORK = ZoneInfo("America/New_York")


def test_spring_day_skips_two_oclock():
    day = Calendar(NEW_YORK, (1, 5)).day(date(2025, 3, 9))
    assert [start.isoformat()[11:] for start in day.starts] == [
        "01:00:00-05:00",
        "03:00:00-04:00",
        "04:00:00-04:00",
    ]
    assert day.spread([10, 20, 30, 40]).tolist() == [10, 30, 40]


def test_autumn_day_has_two_different_one_oclocks():
    day = Calendar(NEW_YORK).day(date(2025, 11, 2))
    assert len(set(day.starts)) == 25
    assert day.spread(range(24))[:4].tolist() == [0, 1, 1, 2]
