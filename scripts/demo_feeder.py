"""A made-up rural feeder with the paper's counts: 126 buses, 366 nodes, 12 kV and 55 loads.

A trunk runs east from the substation, with three-phase laterals to either side and a few single-phase taps.
It is long and has no regulator, so it carries its own load easily and a fleet of a few MW only with care.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from random import Random

KV = 12.0
SOURCE_PU = 1.02
LATERAL_BUSES = (5, 7, 6, 9, 8, 10, 7, 9, 10, 8, 9, 7)
"""One lateral leaves every second bus of the trunk."""
TAPS = 6
LOADS = 55

LINE_CODES = {
    "trunk": "nphases=3 r1=0.33 x1=0.39 r0=0.62 x0=1.15 c1=9.5 c0=4.5 normamps=340",
    "lateral": "nphases=3 r1=0.70 x1=0.45 r0=1.05 x0=1.35 c1=8.5 c0=4.0 normamps=230",
    "tap": "nphases=1 rmatrix=[0.85] xmatrix=[0.85] cmatrix=[6.0] normamps=180",
}
"""Round figures for overhead lines, in ohms and nF per km."""


@dataclass(frozen=True)
class Bus:
    """A bus, and the line that feeds it."""

    name: str
    x_m: int
    y_m: int
    phases: tuple[int, ...] = (1, 2, 3)
    parent: "Bus | None" = None
    line_code: str = ""

    def terminal(self, phases: Sequence[int]) -> str:
        """OpenDSS's spelling of these phases of the bus."""
        return ".".join([self.name, *map(str, phases)])


@dataclass(frozen=True)
class Site:
    """Where and how a load or a device is connected."""

    bus: Bus
    phases: tuple[int, ...]
    delta: bool


def lay_out(rng: Random) -> list[Bus]:
    """The buses, the substation first and each after the one that feeds it."""
    buses = [Bus("substation", 0, 0)]

    def extend(parent: Bus, line_code: str, east_m: int, north_m: int, phases: tuple[int, ...]) -> Bus:
        buses.append(
            Bus(f"b{len(buses)}", parent.x_m + east_m, parent.y_m + north_m, phases, parent, line_code)
        )
        return buses[-1]

    trunk = buses[0]
    for count, side in zip(LATERAL_BUSES, cycle((1, -1))):
        for _ in range(2):
            trunk = extend(trunk, "trunk", rng.randint(380, 630), rng.randint(-120, 120), trunk.phases)
        end = trunk
        for _ in range(count):
            end = extend(end, "lateral", rng.randint(-90, 90), side * rng.randint(200, 380), end.phases)
    laterals = [bus for bus in buses if bus.line_code == "lateral"]
    for parent, phase in zip(rng.sample(laterals, TAPS), cycle((1, 2, 3))):
        extend(parent, "tap", rng.randint(350, 600), rng.randint(-80, 80), (phase,))
    return buses


def pick_sites(rng: Random, buses: Sequence[Bus], count: int) -> list[Site]:
    """Connections on different buses, rotating through the phases as a planner would.

    They are ordered from the substation outwards, and every tap has one.
    """
    taps = [bus for bus in buses if bus.line_code == "tap"]
    others = rng.sample([bus for bus in buses[1:] if bus not in taps], count - len(taps))
    wye = [((phase,), False) for phase in (1, 2, 3)]
    delta = [(pair, True) for pair in ((1, 2), (2, 3), (3, 1))]
    wirings = cycle([*wye, ((1, 2, 3), False), *delta, *wye, ((1, 2, 3), True)])
    sites = [Site(bus, *next(wirings)) for bus in others] + [Site(bus, bus.phases, False) for bus in taps]
    return sorted(sites, key=lambda site: site.bus.x_m)


def opendss_script(rng: Random, buses: Sequence[Bus]) -> str:
    """The model, with its loads at their daily peak."""
    source = f"bus1={buses[0].name} basekv={KV:g} pu={SOURCE_PU} mvasc3=200 mvasc1=210"
    sections = [
        ["Clear", f"New Circuit.synthetic126 {source}"],
        [f"New Linecode.{name} {constants} units=km" for name, constants in LINE_CODES.items()],
        list(_lines(buses)),
        [_load(rng, site) for site in pick_sites(rng, buses, LOADS)],
        [f"Set VoltageBases=[{KV:g}]", "CalcVoltageBases"],
        ["! Metres east and north of the substation."]
        + [f"SetBusXY bus={bus.name} x={bus.x_m} y={bus.y_m}" for bus in buses],
    ]
    return "\n\n".join("\n".join(section) for section in sections) + "\n"


def _lines(buses: Sequence[Bus]) -> Iterator[str]:
    for bus in buses:
        if parent := bus.parent:
            length_km = math.dist((bus.x_m, bus.y_m), (parent.x_m, parent.y_m)) / 1000
            yield (
                f"New Line.to_{bus.name} phases={len(bus.phases)} bus1={parent.terminal(bus.phases)} "
                f"bus2={bus.terminal(bus.phases)} linecode={bus.line_code} length={length_km:.3f} units=km"
            )


def _load(rng: Random, site: Site) -> str:
    three_phase = len(site.phases) == 3
    # OpenDSS wants the voltage across the load, which is line to neutral only for one phase in wye.
    kv = KV if site.delta or three_phase else KV / math.sqrt(3)
    kw = rng.randint(35, 70) if three_phase else rng.randint(12, 36)
    return (
        f"New Load.at_{site.bus.name} bus1={site.bus.terminal(site.phases)} phases={3 if three_phase else 1} "
        f"conn={'delta' if site.delta else 'wye'} kv={kv:.4g} kw={kw} pf={rng.randint(92, 98) / 100} "
        "vminpu=0.85 vmaxpu=1.15"
    )
