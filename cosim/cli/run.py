"""`cosim run`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.cli.options import (
    DEMONSTRATION,
    AsJson,
    Overrides,
    ScenarioName,
    blaming,
    read_scenario,
    results_folder,
)
from cosim.cli.resuming import Resume, resumable
from cosim.cli.terminal import Exit, progress, say, say_json
from cosim.report import REPORT
from cosim.report.words import LINKS


def run(
    name: ScenarioName = DEMONSTRATION,
    out: Annotated[Path | None, typer.Option(help="The run's folder. [default: runs/SCENARIO]")] = None,
    days: Annotated[int | None, typer.Option(help="How many days, instead of the scenario's.")] = None,
    seed: Annotated[int | None, typer.Option(help="The seed, instead of the scenario's.")] = None,
    resume: Resume = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 if any check of the audit fails.")] = False,
    overrides: Overrides = None,
    as_json: AsJson = False,
) -> None:
    """Simulate day-ahead rounds, and audit every hour."""
    shortcuts = [f"{key}={value}" for key, value in (("days", days), ("seed", seed)) if value is not None]
    path, scenario = read_scenario(name, [*(overrides or ()), *shortcuts])

    folder = results_folder(out, path)
    with resumable(folder, "day"):
        from cosim.folder import check_usable
        from cosim.run_folder import RUN
        from cosim.simulation import Simulation

        check_usable(folder, RUN)
        with blaming(path):
            simulation = Simulation(scenario)
            with progress(len(simulation.days), "day") as advance:
                summary = simulation.run(
                    folder,
                    lambda result: advance(result.day.date.isoformat(), simulation.totals.days),
                    resume=resume,
                )
    if as_json:
        say_json(summary)
    else:
        say(in_words(summary, folder))
    if strict and not summary["guarantee_held"]:
        raise typer.Exit(Exit.BROKEN)


def in_words(summary: dict[str, Any], folder: Path) -> str:
    """The summary for a person."""

    def money(key: str, decimals: int = 2) -> str:
        return f"{round(summary[key], decimals) + 0.0:,.{decimals}f} {summary['currency']}"

    if summary["guarantee_held"]:
        verdict = f"The guarantee held in all {summary['hours']} hours: covered, delivered and within limits."
    else:
        rivals = len(summary.get("aggregators", ()))
        hours = f"{summary['hours'] * rivals} aggregator-hours" if rivals > 1 else f"{summary['hours']} hours"
        verdict = (
            f"The guarantee was BROKEN. Of {hours}, {summary['uncovered_hours']} were "
            f"uncovered, {summary['device_violation_hours']} broke a device's limits, "
            f"{summary['voltage_violation_hours']} a voltage limit and "
            f"{summary['thermal_violation_hours']} a rating; {summary['undelivered_kwh']:,.2f} kWh "
            f"were undelivered, and {summary['accepted_loss_days']} days that the market chose lost money. "
            "See failures.csv and days.csv."
        )
    rows = [
        ("Smallest margin", f"{money('min_margin_usd', 3)} (curve less payments)"),
        ("Revenue", money("revenue_usd")),
        ("Paid to customers", money("payments_usd")),
        ("Profit", f"{money('profit_usd')} in {summary['days']} day{'s' * (summary['days'] != 1)}"),
        *(
            ("Days at a loss", f"{count}: {LINKS[link]}")
            for link, count in summary["loss_days_by_link"].items()
        ),
    ]
    rows += [
        (f"  of {name}", f"{own['profit_usd']:z,.2f} {summary['currency']}")
        for name, own in summary.get("aggregators", {}).items()
    ]
    if summary["make_whole_usd"]:
        rows.append(("Make-whole", f"{money('make_whole_usd')}, which the profit includes"))
    for status in ("declined", "rejected", "withheld"):
        if count := summary[f"{status}_days"]:
            rows.append((f"Offers {status}", f"{count}: on those days the fleet was an ordinary load"))
    rows.append(("Customers' gain", f"{money('customer_gain_usd')} against their own control"))
    if "band_cost_usd" in summary:
        unsure = f"; {count} days were not guaranteed" if (count := summary["unguaranteed_days"]) else ""
        rows.append(("Cost of the band", f"{money('band_cost_usd')} of the best surplus{unsure}"))
    for cause, kwh in summary["undelivered_kwh_by_cause"].items():
        rows.append(("Undelivered", f"{kwh:,.1f} kWh, put down to: {cause}"))
    if count := summary["event_hours"].get("band"):
        rows.append(("Outside the band", f"{count} hours"))
    if summary["unserved_mwh"]:
        rows.append(("Load shed", f"{summary['unserved_mwh']:,.1f} MWh, at the shortage price"))
    if summary.get("surplus_share") is not None:
        rows.append(("Surplus kept", f"{summary['surplus_share']:.1%} of that with perfect foresight"))
    if "max_voltage_error_pu" in summary:
        rows.append(
            ("Linear model", f"at most {summary['max_voltage_error_pu']:.4f} pu from the AC voltages")
        )
    rows += [("Files", str(folder)), ("Report", str(folder / REPORT))]
    return "\n".join([verdict, *(f"  {label:<18} {text}" for label, text in rows)])
