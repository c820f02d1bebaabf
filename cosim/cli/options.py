"""The arguments that several commands take."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cosim.home import at_home
from groundwork.errors import InputError

if TYPE_CHECKING:
    from cosim.scenario.schema import Scenario

DEMONSTRATION = "demo"

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or a built-in scenario: demo or paper.")
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted key with a YAML value. Repeatable."),
]
AggregatorName = Annotated[
    str | None, typer.Option("--aggregator", metavar="NAME", help="Whose fleet, if the scenario has several.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]


def _positive(seconds: float | None) -> float | None:
    if seconds is not None and not seconds > 0:
        raise typer.BadParameter("give a number of seconds above 0")
    return seconds


TimeLimit = Annotated[
    float | None,
    typer.Option(
        metavar="SECONDS", callback=_positive, help="Stop searching after so long. [default: about 60]"
    ),
]


def read_scenario(name: str, overrides: list[str] | None) -> tuple[Path, Scenario]:
    """The scenario's file and its checked content."""
    from cosim.scenario.files import find_scenario, load_scenario

    path = find_scenario(name)
    return path, load_scenario(path, overrides or ())


def results_folder(out: Path | None, scenario: Path, suffix: str = "") -> Path:
    """`--out`, or else one named after the scenario."""
    if out:
        return at_home(out)
    # Every folder from `cosim init` has a scenario.yaml, and one's results must not replace another's.
    home = scenario.resolve().parent
    folder = Path("runs") / f"{home.name}{suffix}"
    if scenario.stem != "scenario" or not home.name or home in (Path.cwd(), folder.resolve()):
        return Path("runs") / f"{scenario.stem}{suffix}"
    return folder


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Name this file in the errors of code that only sees its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
