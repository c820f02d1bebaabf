"""Small weather files in each publisher's layout, all of the same invented days.

In the standard-time hour that begins at h o'clock on day d of the month it is d + h/10 °C, and the sun shines
from 7:00 to 19:00, as it does on that clock at the western edge of a zone.
"""

from datetime import datetime, timedelta

LATITUDE, LONGITUDE, OFFSET_HOURS = 35.5, -87.5, -5
HOUR = timedelta(hours=1)


def hours(first="2019-07-14", days=3, minutes=60):
    step = timedelta(minutes=minutes)
    return [datetime.fromisoformat(first) + n * step for n in range(days * 24 * 60 // minutes)]


def air_c(start):
    return round(start.day + start.hour / 10, 1)


def light(start):
    """Global, direct and diffuse."""
    return (500, 400, 200) if 7 <= start.hour < 19 else (0, 0, 0)


def _joined(lines):
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def tmy3(starts):
    site = [700001, '"TESTING, FIELD"', "XX", OFFSET_HOURS, LATITUDE, LONGITUDE, 100]
    header = ["Date (MM/DD/YYYY)", "Time (HH:MM)", "GHI (W/m^2)", "DNI (W/m^2)", "DHI (W/m^2)"]
    header += ["GHI source", "Dry-bulb (C)", "Dew-point (C)", "Wspd (m/s)"]
    rows = [[f"{t:%m/%d/%Y}", f"{t.hour + 1:02}:00", *light(t), 1, air_c(t), 5, 2] for t in starts]
    return _joined([site, header, *rows])


def epw(starts):
    site = ["LOCATION", "Testing", "XX", "USA", "made up", 700001, LATITUDE, LONGITUDE, OFFSET_HOURS, 100]
    rows = [
        [t.year, t.month, t.day, t.hour + 1, 60, "?", air_c(t), *[0] * 6, *light(t), *[0] * 5, 2, *[0] * 13]
        for t in starts
    ]
    return _joined([site, *[["COMMENTS 1", "none"]] * 6, ["DATA PERIODS", 1, 1, "Data"], *rows])


def nsrdb(starts, minute=30, zone=OFFSET_HOURS):
    labels = ["Source", "Location ID", "Latitude", "Longitude", "Time Zone", "Local Time Zone", "GHI Units"]
    site = ["NSRDB", 1, LATITUDE, LONGITUDE, zone, OFFSET_HOURS, "w/m2"]
    header = ["Year", "Month", "Day", "Hour", "Minute", "Clearsky GHI", "GHI", "DNI", "DHI", "Temperature"]
    stamps = [t + (zone - OFFSET_HOURS) * HOUR + timedelta(minutes=minute) for t in starts]
    rows = [[*s.timetuple()[:5], 900, *light(t), air_c(t)] for s, t in zip(stamps, starts, strict=True)]
    return _joined([labels, site, header, *rows])


def pvwatts(starts, old=True):
    if old:
        site = [["Lat (deg N):", LATITUDE], ["Long (deg W):", -LONGITUDE]]
    else:
        site = [['"Latitude (DD)"', f'"{LATITUDE}"'], ['"Longitude (DD)"', f'"{LONGITUDE}"']]
    unit = "(W/m^2)" if old else "(W/m2)"
    header = ["Month", "Day", "Hour", f"Beam Irradiance {unit}", f"Diffuse Irradiance {unit}"]
    header += ["Ambient Temperature (C)", "Cell Temperature (C)"]
    rows = [[t.month, t.day, t.hour, *light(t)[1:], air_c(t), 50] for t in starts]
    totals = [["Totals", " ", " ", 1, 2, 3, 4]] if old else []
    return _joined([["PVWatts Hourly PV Performance Data"], *site, [], header, *rows, *totals])


def plain(starts, header="time,temp_c", row=lambda t: f"{t:%Y-%m-%dT%H:%M}-05:00,{air_c(t)}"):
    return "\n".join([header, *map(row, starts)]) + "\n"
