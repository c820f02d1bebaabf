"""`cosim verify`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cosim.cli.options import (
    AggregatorName,
    AsJson,
    Overrides,
    ScenarioName,
    TimeLimit,
    blaming,
    read_scenario,
)
from cosim.cli.terminal import Exit, say, say_json

if TYPE_CHECKING:
    from vpp.proof.verify import Counterexample, Verdict

_ONLY_THE_OUTER_SET = "They fail on the band's outer set, but on none of the outcomes that were tried."


def verify(
    name: ScenarioName,
    curves_file: Annotated[Path, typer.Argument(metavar="CURVES", help="A curves file.")],
    time_limit: TimeLimit = None,
    aggregator: AggregatorName = None,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Prove that the curves in a file cover the first day, or show a dispatch that they do not."""
    path, scenario = read_scenario(name, overrides)

    from cosim.audit import PAYMENT_TOLERANCE_USD
    from cosim.curves.first_day import FirstDay
    from cosim.curves.reading import read_curves
    from vpp.budget import DEFAULT_SECONDS, Budget

    with blaming(path):
        first = FirstDay(scenario.of_aggregator(aggregator))
    curves, names = read_curves(curves_file, first.covered.steps), first.covered.fleet.names
    budget = Budget(time_limit or DEFAULT_SECONDS, wall_clock=True)
    verdict = first.verify(curves, budget)
    if as_json:
        say_json(_content(verdict, names))
    elif verdict.counterexample:
        say(_failure_in_words(verdict.counterexample, names))
    elif verdict.covered:
        say(f"Covered, with proof: no dispatch is paid {PAYMENT_TOLERANCE_USD} USD more than its curve.")
    else:
        say(
            f"Undecided. The greatest shortfall lies between {verdict.found_usd:,.4f} and "
            f"{verdict.bound_usd:,.4f} USD, and the curves cover if it is at most {PAYMENT_TOLERANCE_USD}. "
            + (_ONLY_THE_OUTER_SET if budget.left else "A longer --time-limit may settle it.")
        )
    if not verdict.covered:
        raise typer.Exit(Exit.UNDECIDED if verdict.covered is None else Exit.BROKEN)


def _content(verdict: Verdict, names: tuple[str, ...]) -> dict[str, Any]:
    example = verdict.counterexample
    return {
        "covered": verdict.covered,
        "shortfall_usd": example.shortfall_usd if example else 0.0 if verdict.covered else None,
        "lower_bound_usd": verdict.found_usd,
        "upper_bound_usd": verdict.bound_usd if math.isfinite(verdict.bound_usd) else None,
        "hours": example and list(example.curve.steps),
        "export_kw": example and (example.export_kw + 0.0).tolist(),
        "dispatch": example and dict(zip(names, (example.power_kw + 0.0).tolist(), strict=True)),
    }


def _failure_in_words(example: Counterexample, names: tuple[str, ...]) -> str:
    rows = [*zip(names, example.power_kw, strict=True), ("(export)", example.export_kw)]
    width = max(len(name) for name, _ in rows)
    return "\n".join(
        [
            f"Not covered, by {example.shortfall_usd:,.4f} USD in hours {list(example.curve.steps)}.",
            f"This dispatch is paid {example.payment_usd:z,.4f} USD; the curve is {example.curve_usd:z,.4f}.",
            f"{'kW':<{width}}" + "".join(f" {f'hour {step}':>9}" for step in range(len(example.export_kw))),
            *(f"{name:<{width}}" + "".join(f" {kw:>z9.3f}" for kw in row) for name, row in rows),
        ]
    )
