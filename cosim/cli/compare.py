"""`cosim compare`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.cli.options import (
    DEMONSTRATION,
    AggregatorName,
    AsJson,
    Overrides,
    ScenarioName,
    read_scenario,
    results_folder,
)
from cosim.cli.resuming import Resume, resumable
from cosim.cli.terminal import columns, progress, say, say_json
from cosim.report import REPORT

_FIGURES = {
    "profit_without_make_whole_usd": ("profit", "z,.0f"),
    "profit_usd": ("with\nmake-whole", "z,.0f"),
    "payments_usd": ("paid to\ncustomers", "z,.0f"),
    "customer_gain_usd": ("customers'\ngain", "z,.0f"),
    "worst_day_usd": ("worst\nday", "z,.0f"),
    "uncovered_hours": ("uncovered\nhours", "z.4g"),
    "undelivered_kwh": ("undelivered\nkWh", "z,.0f"),
    "surplus_share": ("surplus\nshare", "z.1%"),
}
_CENTS_BELOW = 100


def compare(
    name: ScenarioName = DEMONSTRATION,
    out: Annotated[Path | None, typer.Option(help="The folder. [default: runs/SCENARIO-compare]")] = None,
    strategies: Annotated[
        list[str] | None,
        typer.Option("--strategy", metavar="NAME[+CURVE]", help="A strategy, or FILE.py:Class. Repeatable."),
    ] = None,
    adversaries: Annotated[
        list[str] | None,
        typer.Option(
            "--adversary", metavar="NAME[+AWARD]", help="A disaggregation, or FILE.py:Class. Repeatable."
        ),
    ] = None,
    seeds: Annotated[
        list[int] | None, typer.Option("--seed", help="A seed. Repeat it to get intervals.")
    ] = None,
    days: Annotated[int | None, typer.Option(help="How many days, instead of the scenario's.")] = None,
    aggregator: AggregatorName = None,
    resume: Resume = False,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Run strategies against adversaries, on the same days and seeds."""
    path, scenario = read_scenario(name, [*(overrides or ()), *([] if days is None else [f"days={days}"])])

    from cosim.studies.contest import contest_cases

    cases = contest_cases(
        scenario, strategies or (), adversaries or (), seeds or (), aggregator=aggregator, folder=path.parent
    )
    folder = results_folder(out, path, "-compare")
    with resumable(folder, "run"), progress(len(cases), "run") as advance:
        from cosim.studies.compare import compare

        comparison = compare(cases, folder, resume=resume, on_run=advance)
    if as_json:
        say_json(comparison)
    else:
        say(_in_words(comparison, folder))


def _in_words(comparison: dict[str, Any], folder: Path) -> str:
    rows, days, seeds = comparison["rows"], comparison["days"], len(comparison["seeds"])
    is_small = all(abs(row["profit_usd"] or 0) < _CENTS_BELOW for row in rows)

    def figure(row: dict[str, Any], key: str) -> str:
        form = _FIGURES[key][1].replace(".0f", ".2f" if is_small else ".0f")
        if row[key] is None:
            return "-"
        return f"{row[key]:{form}}" + (f" ±{row[f'{key}_high'] - row[key]:{form}}" if seeds > 1 else "")

    def pair(row: dict[str, Any]) -> list[str]:
        award = "" if row["award"] == "cleared" else f"+{row['award']}"
        return [f"{row['strategy']}+{row['curve']}", row["disaggregation"] + award]

    verdicts = {True: "held", False: "BROKEN", None: "FAILED"}
    table = columns(
        ["strategy", "adversary", "guarantee", *(heading for heading, _ in _FIGURES.values())],
        [
            [*pair(row), verdicts[row["guarantee_held"]], *(figure(row, key) for key in _FIGURES)]
            for row in rows
        ],
        text_columns=3,
    )
    means = f" Means of {seeds} seeds, with 95% intervals." if seeds > 1 else ""
    return "\n".join(
        [
            f"{comparison['currency']} over {days} day{'s' * (days != 1)}.{means} "
            "The customers' gain is against their own control.",
            table,
            *(f"{' against '.join(pair(row))} failed: {row['error']}" for row in rows if row["error"]),
            f"Files: {folder}",
            f"Report: {folder / REPORT}",
        ]
    )
