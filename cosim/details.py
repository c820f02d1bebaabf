"""`details.jsonl`: what a day's tables leave out and its report draws. Nothing is solved for it."""

import json
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from cosim.results import Account, DayResult
from groundwork.arrays import Floats, Ints
from vpp.curves.values import Box, Piece
from vpp.feasible import FeasibleSet
from vpp.feeder.drawing import bus_of
from vpp.merit_order import unlimited_payment_usd

DETAILS = "details.jsonl"

_SAMPLES, _MOST_CORNERS, _STRAIGHT_SHARE = 401, 12, 0.001
_BINDING_PU, _MOST_BINDING = 1e-5, 5


def details_text(result: DayResult) -> str:
    """A line for each aggregator."""
    lines = (
        {"date": result.day.date.isoformat(), "aggregator": account.aggregator, **_details(account)}
        for account in result.accounts
    )
    return "".join(f"{json.dumps(line, separators=(',', ':'), allow_nan=False)}\n" for line in lines)


def _details(account: Account) -> dict[str, Any]:
    curves = account.trade.submission.curves
    details = {
        "form": curves.form,
        "min_kw": _listed(curves.box.min_kw, 6),
        "max_kw": _listed(curves.box.max_kw, 6),
        "curves": [{"hours": list(curve.steps), "pieces": _pieces(curve.pieces)} for curve in curves.curves],
        "payment_bound": list(_payment_bound(account.feasible, curves.box)),
        "bound_is_exact": _is_exact(account.feasible),
    }
    if account.nodes:
        details |= {**_voltage_range(account), "binding": list(_binding(account))}
    return details


def _listed(values: Floats, decimals: int) -> Any:
    return (np.round(values, decimals) + 0.0).tolist()


def _pieces(pieces: Sequence[Piece]) -> list[dict[str, Any]]:
    """Rounded so that, for exports up to 100 MW, each term moves by less than $0.0001."""
    ys = _listed(np.array([piece.y for piece in pieces]), 10)
    zs = _listed(np.array([piece.z for piece in pieces]), 6)
    return [
        {**({} if piece.Q is None else {"Q": _listed(piece.Q, 14)}), "y": y, "z": z}
        for piece, y, z in zip(pieces, ys, zs, strict=True)
    ]


def _payment_bound(feasible: FeasibleSet, box: Box) -> Iterator[dict[str, list[float]]]:
    """For each step, the corners of the worst payment that the devices' own limits allow."""
    reach_kw = feasible.export_kw(feasible.fleet.min_kw), feasible.export_kw(feasible.fleet.max_kw)
    least_kw, most_kw = np.clip([box.min_kw, box.max_kw], *reach_kw)
    export_kw = least_kw + np.linspace(0, 1, _SAMPLES)[:, None] * (most_kw - least_kw)
    for kw, usd in zip(export_kw.T, unlimited_payment_usd(feasible, export_kw).T, strict=True):
        corners = _corners(usd)
        yield {"kw": _listed(kw[corners], 3), "usd": _listed(usd[corners], 4)}


def _is_exact(feasible: FeasibleSet) -> bool:
    """The merit order knows no network, nor that a device must stop drawing before it injects."""
    is_convex = feasible.rates.buy_usd_per_kw > feasible.rates.sell_usd_per_kw
    return not feasible.network and not (is_convex & feasible.fleet.two_way).any()


def _corners(concave: Floats) -> list[int]:
    """A few of some evenly spaced samples, such that the lines between them pass close to the rest."""
    places, kept = np.arange(len(concave)), [0, len(concave) - 1]
    close = max(_STRAIGHT_SHARE * float(np.ptp(concave)), 1e-6)
    while len(kept) < _MOST_CORNERS:
        # Rounded, so that noise does not choose among samples that are equally far.
        missed = (concave - np.interp(places, kept, concave[kept])).round(8)
        if missed.max() <= close:
            break
        kept = sorted([*kept, int(missed.argmax())])
    return kept


@lru_cache(maxsize=16)
def _first_nodes(nodes: tuple[str, ...]) -> Ints:
    """Where each bus's nodes begin."""
    buses = np.array([bus_of(node) for node in nodes])
    return np.flatnonzero(np.append(True, buses[1:] != buses[:-1]))


def _voltage_range(account: Account) -> dict[str, list[float]]:
    """Each bus's extremes over its phases and the day; nothing if no power flow converged."""
    solved = [audit.replay.voltage_pu for audit in account.audits if audit.replay.voltage_pu is not None]
    if not solved:
        return {}
    firsts = _first_nodes(account.nodes)
    return {
        "min_voltage_pu": _listed(np.minimum.reduceat(np.min(solved, axis=0), firsts), 4),
        "max_voltage_pu": _listed(np.maximum.reduceat(np.max(solved, axis=0), firsts), 4),
    }


def _binding(account: Account) -> Iterator[tuple[int, str, str]]:
    """(step, limit, subject) for the tightest of the linear model's limits that the dispatch reached."""
    for step, (limits, readings) in enumerate(zip(account.feasible.network, account.readings, strict=True)):
        change_pu = limits.change_pu(np.array([reading.kw for reading in readings]))
        room_pu = np.minimum(change_pu - limits.lower_pu, limits.upper_pu - change_pu)
        rows = np.flatnonzero(room_pu < _BINDING_PU)
        found: dict[tuple[int, str, str], None] = {}
        for row in rows[np.argsort(room_pu[rows].round(7), kind="stable")][:_MOST_BINDING].tolist():
            if row >= len(account.nodes):
                found[step, "rating", limits.point.gauges.name(row)] = None
            else:
                is_low = change_pu[row] - limits.lower_pu[row] < limits.upper_pu[row] - change_pu[row]
                found[step, "low" if is_low else "high", account.nodes[row]] = None
        yield from found
