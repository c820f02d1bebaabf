"""What it takes to draw a feeder: its buses, what joins them, and where the model says that they stand."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from groundwork.errors import InputError
from groundwork.text import read_text
from vpp.feeder.feeder import Feeder
from vpp.feeder.paths import locate_file

_JOINING = ("line", "transformer", "autotrans", "reactor", "capacitor")
_NAMES_COORDINATES = re.compile(
    rb"""^[ \t]*(busc|latl)\w*[ \t]+(?:file[ \t]*=[ \t]*)?(?:["'(\[]([^"')\]\r\n]+)|([^\s!,]+))""",
    re.IGNORECASE | re.MULTILINE,
)
_USUAL_FILES = ("buscoords.dat", "buscoords.dss", "buscoords.csv")
"""A master file often leaves the coordinates to the script that plots it."""


@dataclass(frozen=True)
class Drawing:
    """Buses are known by their place in `buses`."""

    buses: list[str]
    """Those whose voltage is judged, in the order of `Feeder.nodes`, and then the sources'."""
    sources: int
    links: list[tuple[str, int, int]]
    """Each line or transformer: its name and its two ends."""
    xy: list[tuple[float, float] | None]


def bus_of(node: str) -> str:
    """The bus in a node's name, or in a device's `bus`."""
    return node.strip().lower().partition(".")[0]


def draw(feeder: Feeder, master: Path, read: Mapping[Path, bytes]) -> Drawing:
    """`read` holds the files that the model was built from."""
    judged = dict.fromkeys(map(bus_of, feeder.nodes))
    buses = [*{**judged, **{bus_of(ends[0]): None for _, ends in feeder.terminals("vsource")}}]
    places, links = {bus: place for place, bus in enumerate(buses)}, []
    for kind in _JOINING:
        for name, terminals in feeder.terminals(kind):
            ends = [places[bus] for bus in dict.fromkeys(map(bus_of, terminals)) if bus in places]
            links += [(name, ends[0], end) for end in ends[1:]]
    xy = dict(pair for file, swapped in _coordinate_files(master, read) for pair in _points(file, swapped))
    return Drawing(buses, len(buses) - len(judged), links, [xy.get(bus) for bus in buses])


def _coordinate_files(master: Path, read: Mapping[Path, bytes]) -> Sequence[tuple[Path, bool]]:
    """Each file, and whether it gives latitude first. One that is missing only costs the drawing its map."""
    named = [
        (locate_file(script.parent, (quoted or bare).decode(errors="replace")), verb.lower() == b"latl")
        for script, content in read.items()
        # Without its zeros, UTF-16 reads as ASCII.
        for verb, quoted, bare in _NAMES_COORDINATES.findall(content.replace(b"\0", b""))
    ]
    named = named or [(locate_file(master.parent, name), False) for name in _USUAL_FILES]
    return [(file, swapped) for file, swapped in named if file]


def _points(file: Path, swapped: bool) -> Iterator[tuple[str, tuple[float, float]]]:
    try:
        lines = read_text(file).splitlines()
    except InputError:
        return
    for line in lines:
        # Headings and comments are not three fields that end in two numbers.
        with suppress(ValueError):
            bus, first, second = re.split(r"[\s,]+", line.strip())[:3]
            x, y = map(float, (second, first) if swapped else (first, second))
            if math.isfinite(x) and math.isfinite(y):
                yield bus_of(bus.strip("\"'")), (x, y)
