"""How hard the search for margins tries."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """The size of a search, in counts, so that its result does not depend on the clock."""

    starts: int
    pinned_starts: int
    steps: int
    pinned_steps: int
    slack_share: float
    new_rows: int
    voltage_cuts: int
    cut_share: float


# Many small devices make a smoother landscape than a few large ones, and dearer linear programs.
_FEW_DEVICES = 300
_FOR_FEW = Effort(
    starts=2,
    pinned_starts=6,
    steps=3,
    pinned_steps=9,
    slack_share=0,
    new_rows=100,
    voltage_cuts=40,
    cut_share=0.85,
)
_FOR_MANY = Effort(
    starts=1,
    pinned_starts=1,
    steps=2,
    pinned_steps=6,
    slack_share=0.15,
    new_rows=3,
    voltage_cuts=0,
    cut_share=0.7,
)


def effort_for(devices: int) -> Effort:
    """The search that a fleet of this size can afford."""
    return _FOR_FEW if devices <= _FEW_DEVICES else _FOR_MANY
