"""How hard the search for margins tries."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Effort:
    """The size of a search, in counts, so that its result does not depend on the clock."""

    limits: int
    starts: int
    pinned_starts: int
    steps: int
    pinned_steps: int
    slack_share: float
    new_rows: int
    voltage_cuts: int
    cut_share: float
    rounds: int


# Many small devices make a smoother landscape than a few large ones, and dearer linear programs.
_FEW_DEVICES = 300
_FOR_FEW = Effort(
    limits=20,
    starts=2,
    pinned_starts=6,
    steps=3,
    pinned_steps=9,
    slack_share=0,
    new_rows=100,
    voltage_cuts=40,
    cut_share=0.85,
    rounds=6,
)
_FOR_MANY = Effort(
    limits=10,
    starts=1,
    pinned_starts=1,
    steps=2,
    pinned_steps=3,
    slack_share=0.15,
    new_rows=3,
    voltage_cuts=0,
    cut_share=0.7,
    rounds=0,
)
_MOST_SLOPES = 2_000_000
"""Up to so many voltages times devices, a climb is cheap enough to be repeated."""
_FOR_MANY_ON_A_SMALL_FEEDER = replace(_FOR_MANY, limits=20, pinned_steps=6, rounds=6)


def effort_for(devices: int, voltages: int) -> Effort:
    """The search that a fleet and feeder of this size can afford."""
    if devices <= _FEW_DEVICES:
        return _FOR_FEW
    return _FOR_MANY_ON_A_SMALL_FEEDER if devices * voltages <= _MOST_SLOPES else _FOR_MANY
