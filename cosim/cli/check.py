"""`cosim check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.cli.options import AsJson
from cosim.cli.terminal import say, say_json
from cosim.home import at_home
from groundwork.errors import InputError
from groundwork.files import check_writable, write_whole

_KINDS = {
    "devices": "a table of devices",
    "load": "a load shape",
    "feeder": "a feeder",
    "system": "a bulk system",
    "scenario": "a scenario",
}


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def check(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Any input file; for prices also a folder or a pattern.")
    ],
    location: Annotated[str | None, _option("NAME", "The node or zone of the prices.")] = None,
    timezone: Annotated[str | None, _option("ZONE", "The zone of times that state none.")] = None,
    series: Annotated[str | None, _option("NAME", "The column, market or auction of the prices.")] = None,
    dates: Annotated[str | None, _option("day-first|month-first", "What 01/02/2025 means in prices.")] = None,
    stamps: Annotated[
        str | None, _option("start|end", "Which end of its interval a price's time is.")
    ] = None,
    fill_gap_hours: Annotated[int | None, _option("N", "Interpolate gaps in prices up to N hours.")] = None,
    out: Annotated[Path | None, _option("CSV", "Write the hourly prices here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Say how a file is read: prices, weather, load, devices, a feeder, a bulk system or a scenario."""
    if out:
        out = at_home(out)
        check_writable(out, inputs=[file])

    from cosim.inputs import describe_input, prices_csv
    from market.prices.sources import matching

    options = {
        "location": location,
        "timezone": timezone,
        "series": series,
        "dates": dates,
        "stamps": stamps,
        "fill_gap_hours": fill_gap_hours,
    }
    description, prices = describe_input(file, options)
    if out:
        if prices is None:
            raise InputError(f"--out writes prices, and {file} is read as {_kind(description)}")
        check_writable(out, inputs=matching(prices.path))
        write_whole(out, prices_csv(prices).encode())
    if as_json:
        say_json(description)
    else:
        say(in_words(file, description, out))


def in_words(file: Path, description: dict[str, Any], out: Path | None) -> str:
    """The description for a person, under the names that --json gives."""
    rows = {key: _text(value) for key, value in description.items() if key != "kind" and value is not None}
    width = max(map(len, rows))
    lines = [f"{file} is read as {_kind(description)}."]
    lines += [f"  {key:<{width}}  {text}" for key, text in rows.items()]
    if description["kind"] == "prices" and description["first_start_utc"] is None:
        lines.append("It has no times: in a run its first price is for midnight on the scenario's start.")
    if out:
        lines.append(f"Written to {out}")
    return "\n".join(lines)


def _kind(description: dict[str, Any]) -> str:
    return _KINDS.get(description["kind"], description["kind"])


def _text(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:z.4f}".rstrip("0").rstrip(".")
        case dict():
            return ", ".join(f"{key} {_text(item)}" for key, item in value.items())
        case _:
            return str(value)
