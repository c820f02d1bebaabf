"""`cosim sweep`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.cli.options import DEMONSTRATION, AsJson, Overrides, ScenarioName
from cosim.cli.resuming import Resume, resumable
from cosim.cli.terminal import columns, progress, say, say_json
from cosim.home import at_home
from cosim.report import REPORT

_MOST_ROWS = 40
_PROFIT = "profit with\nmake-whole"


def sweep(
    vary: Annotated[
        list[str], typer.Option(metavar="KEY=A,B,C", help="A dotted key and its YAML values. Repeatable.")
    ],
    out: Annotated[Path, typer.Option(help="The sweep's folder.")],
    name: ScenarioName = DEMONSTRATION,
    workers: Annotated[
        int | None, typer.Option(min=1, help="How many local processes. [default: one for each core]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, instead of local processes.")
    ] = None,
    resume: Resume = False,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Run every combination of some keys' values, on Dask."""
    from cosim.scenario.files import find_scenario, load_scenario
    from cosim.studies.cases import grid_cases, parse_grid

    path, grid, out = find_scenario(name), parse_grid(vary), at_home(out)
    cases = grid_cases(lambda varied: load_scenario(path, [*(overrides or ()), *varied]), grid)
    with resumable(out, "run"), progress(len(cases), "run") as advance:
        from cosim.studies.sweep import sweep
        from cosim.summary import VERSION

        rows = sweep(cases, out, workers=workers, scheduler=scheduler, resume=resume, on_run=advance)
    if as_json:
        say_json({"version": VERSION, "varied": list(grid), "rows": rows})
    else:
        say(_in_words(list(grid), rows, out))


def _in_words(keys: list[str], rows: list[dict[str, Any]], folder: Path) -> str:
    def result(row: dict[str, Any]) -> list[str]:
        if row["error"]:
            return ["FAILED", "-"]
        return ["held" if row["guarantee_held"] else "BROKEN", f"{row['profit_usd']:z,.2f} {row['currency']}"]

    shown = [[*(row[key] for key in keys), *result(row)] for row in rows[:_MOST_ROWS]]
    failed = sum(bool(row["error"]) for row in rows)
    return (
        f"{columns([*keys, 'guarantee', _PROFIT], shown, text_columns=len(keys) + 1)}\n"
        f"{len(rows) - failed} of {len(rows)} runs finished. Each has a row in {folder / 'runs.csv'}\n"
        f"Report: {folder / REPORT}"
    )
