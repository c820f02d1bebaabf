"""The runs that a study asks for. Nothing heavy is imported, so a mistyped one is refused at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod

import yaml

from cosim.scenario.schema import Scenario
from cosim.scenario.typing_slips import straighten
from groundwork.errors import InputError

MOST_RUNS = 10_000


@dataclass(frozen=True)
class Case:
    """One run of a study."""

    labels: dict[str, str]
    """What sets it apart from the others."""
    scenario: Scenario


def named(labels: Mapping[str, str]) -> str:
    """A case, as messages name it."""
    return " ".join(f"{key}={value}" for key, value in labels.items())


def parse_grid(assignments: Sequence[str]) -> dict[str, list[str]]:
    """Each key's values, as YAML text, from `KEY=A,B,C`. A comma in brackets or quotes separates nothing."""
    grid: dict[str, list[str]] = {}
    for assignment in assignments:
        key, equals, typed = (part.strip() for part in assignment.partition("="))
        if not (key and equals and typed):
            raise InputError(f"--vary {assignment}: write KEY=A,B,C, such as --vary seed=1,2,3")
        if key in grid:
            raise InputError(f"--vary {key} is given twice; give all its values at once")
        text = straighten(f"[{typed}]")
        try:
            (values,) = yaml.compose_all(text, yaml.SafeLoader)
        except (yaml.YAMLError, ValueError, RecursionError):
            raise InputError(
                f"--vary {assignment}: these are not YAML values with commas between them. Close every "
                "bracket, write null for no value, and put quotes round text that holds * ? : or a comma."
            ) from None
        if not isinstance(values, yaml.SequenceNode):
            raise InputError(f"--vary {assignment}: a bracket is closed that was never opened")
        grid[key] = [text[item.start_mark.index : item.end_mark.index] for item in values.value]
    return grid


def grid_cases(load: Callable[[Sequence[str]], Scenario], grid: Mapping[str, Sequence[str]]) -> list[Case]:
    """Every combination, with the last key changing fastest. `load` applies overrides, as `KEY=VALUE`."""
    if not 0 < (count := prod(map(len, grid.values()))) <= MOST_RUNS:
        raise InputError(f"the grid has {count:,} combinations; a sweep takes from 1 to {MOST_RUNS:,}")
    for key, values in grid.items():
        if len(set(values)) < len(values):
            raise InputError(f"--vary {key} has {max(values, key=values.count)} more than once")
    cases = []
    for values in product(*grid.values()):
        labels = dict(zip(grid, values, strict=True))
        try:
            cases.append(Case(labels, load([f"{key}={value}" for key, value in labels.items()])))
        except InputError as error:
            raise InputError(f"with {named(labels)}: {error}") from None
    return cases
