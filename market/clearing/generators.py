"""Units in the clearing's program. Commitment follows the PGLib-UC formulation, with tighter rows."""

from dataclasses import dataclass

import numpy as np

from groundwork.arrays import Floats, Ints
from market.clearing.program import Draft
from market.systems.units import Commitment, Unit, UnitState

_SLACK_MW = 1e-6
"""For the rounding in a file's limits, and in the last output of the day before."""


@dataclass(frozen=True)
class UnitColumns:
    """Where a unit is in the program. Its output is its minimum while it is on, plus its blocks."""

    unit: Unit
    blocks: Ints
    """[piece of the cost curve, step]."""
    on: Ints | None
    reserve: Ints | None


def add_unit(
    draft: Draft, unit: Unit, before: UnitState | None, balance: Ints, requirement: Ints | None
) -> UnitColumns:
    """Add a unit to the balance of its bus and to the reserve. The caller takes off an always-on minimum."""
    cost, span_mw = unit.cost, unit.max_mw - unit.min_mw
    edges_mw = np.array([-np.inf, *cost.kinks_mw, np.inf])[:, None].clip(unit.min_mw, unit.max_mw)
    slopes = np.array(cost.usd_per_mwh)[:, None] + 2 * cost.usd_per_mw2h * edges_mw[:-1]
    blocks = draft.columns(0, edges_mw[1:] - edges_mw[:-1], slopes, cost.usd_per_mw2h)
    draft.add(balance, blocks)
    reserve = None
    if requirement is not None and unit.holds_reserve:
        reserve = draft.columns(0, span_mw)
        draft.add(requirement, reserve)
    promised = blocks if reserve is None else np.vstack([blocks, reserve])

    if unit.commitment is None:
        draft.offset += cost.usd(unit.min_mw).sum()
        if reserve is not None:
            draft.add(draft.rows(-np.inf, span_mw), promised)
        return UnitColumns(unit, blocks, None, reserve)

    switches = _add_switches(draft, unit, unit.commitment, before)
    draft.add(balance, switches.on, unit.min_mw)
    _add_startup_costs(draft, unit.commitment, before, switches)
    _add_ceiling(draft, unit.commitment, switches, promised, unit.min_mw, unit.max_mw)
    if len(blocks) > 1:
        for piece, block in enumerate(blocks):
            _add_ceiling(draft, unit.commitment, switches, block, edges_mw[piece], edges_mw[piece + 1])
    _add_ramps(draft, unit, unit.commitment, before, switches, blocks, promised)
    return UnitColumns(unit, blocks, switches.on, reserve)


@dataclass(frozen=True)
class _Switches:
    """By step: whether a unit is on, whether it has just started, and whether it has just stopped."""

    on: Ints
    start: Ints
    stop: Ints


def _add_switches(draft: Draft, unit: Unit, rules: Commitment, before: UnitState | None) -> _Switches:
    """`on` settles the other two, but the search finds better commitments if it knows that they are whole."""
    steps = len(unit.min_mw)
    least, most = np.full(steps, float(rules.must_run)), np.ones(steps)
    if before is not None and before.on:
        too_high_to_stop = before.output_mw > rules.shutdown_mw + _SLACK_MW
        least[: max(rules.min_up_hours - before.hours, int(too_high_to_stop))] = 1
    elif before is not None and not rules.must_run:
        most[: max(rules.min_down_hours - before.hours, 0)] = 0
    may_switch = np.ones(steps)
    may_switch[0] = before is not None
    on = draft.columns(least, most, unit.cost.usd(unit.min_mw), integer=least < most)
    may_start = may_switch * (rules.startup_mw >= unit.min_mw - _SLACK_MW)
    may_stop = may_switch * (rules.shutdown_mw >= unit.min_mw - _SLACK_MW)
    start = draft.columns(0, may_start, rules.startups[-1][1], integer=least < most)
    stop = draft.columns(0, may_stop, integer=least < most)

    least, most = np.zeros((2, steps))
    least[0], most[0] = (0, 1) if before is None else (before.on, before.on)
    change = draft.rows(least, most)
    draft.add(change, on)
    draft.add(change[1:], on[:-1], -1)
    draft.add(change, start, -1)
    draft.add(change, stop)

    stays_on, stays_off = draft.rows(-np.inf, np.zeros(steps)), draft.rows(-np.inf, np.ones(steps))
    draft.add(stays_on, on, -1)
    _add_recent(draft, stays_on, start, 0, max(rules.min_up_hours, 1))
    draft.add(stays_off, on)
    _add_recent(draft, stays_off, stop, 0, max(rules.min_down_hours, 1))
    return _Switches(on, start, stop)


def _add_startup_costs(draft: Draft, rules: Commitment, before: UnitState | None, at: _Switches) -> None:
    """Every start pays for a cold one, and gets the difference back if the unit stopped lately enough."""
    if len(rules.startups) == 1:
        return
    steps, cold_usd = np.arange(len(at.on)), rules.startups[-1][1]
    hours_off = steps + (before.hours if before is not None and not before.on else np.inf)
    one_kind = draft.rows(-np.inf, np.zeros(len(steps)))
    draft.add(one_kind, at.start, -1)
    since = 1
    for (_, usd), (until, _) in zip(rules.startups, rules.startups[1:], strict=False):
        kind = draft.columns(0, np.ones(len(steps)), usd - cold_usd)
        allowed = draft.rows(-np.inf, (since <= hours_off) & (hours_off < until))
        draft.add(np.stack([one_kind, allowed]), kind)
        _add_recent(draft, allowed, at.stop, since, until, weight=-1)
        since = until


def _add_ceiling(
    draft: Draft, rules: Commitment, at: _Switches, columns: Ints, from_mw: Floats, to_mw: Floats
) -> None:
    """Columns that fill a band of output get none of it while off, and part in the first and last hour on."""
    starting = draft.rows(-np.inf, np.zeros(len(at.on)))
    # Only a unit that may run for a single hour needs a row for each limit.
    stopping = starting if rules.min_up_hours > 1 else draft.rows(-np.inf, np.zeros(len(at.on)))
    for rows in (starting,) if stopping is starting else (starting, stopping):
        draft.add(rows, columns)
        draft.add(rows, at.on, from_mw - to_mw)
    draft.add(starting, at.start, to_mw - np.clip(rules.startup_mw, from_mw, to_mw))
    draft.add(stopping[:-1], at.stop[1:], (to_mw - np.clip(rules.shutdown_mw, from_mw, to_mw))[:-1])


def _add_ramps(
    draft: Draft,
    unit: Unit,
    rules: Commitment,
    before: UnitState | None,
    at: _Switches,
    blocks: Ints,
    promised: Ints,
) -> None:
    """Reserve counts against the ramp up, since it must be deliverable within the hour."""
    min_mw, span_mw = unit.min_mw[0], unit.max_mw[0] - unit.min_mw[0]
    last_mw = np.clip(before.output_mw - min_mw, 0, span_mw) if before is not None and before.on else 0
    limit = np.zeros(len(at.on))
    if rules.ramp_up_mw < span_mw:
        limit[0] = np.inf if before is None else last_mw
        rise = draft.rows(-np.inf, limit)
        draft.add(rise, promised)
        draft.add(rise[1:], blocks[:, :-1], -1)
        draft.add(rise, at.on, -rules.ramp_up_mw)
        draft.add(rise, at.start, max(rules.ramp_up_mw - max(rules.startup_mw - min_mw, 0), 0))
    if rules.ramp_down_mw < span_mw:
        limit[0] = np.inf if before is None else -last_mw
        fall = draft.rows(-np.inf, limit)
        draft.add(fall, blocks, -1)
        draft.add(fall[1:], blocks[:, :-1])
        draft.add(fall, at.on, -rules.ramp_down_mw)
        draft.add(fall, at.stop, -min(rules.ramp_down_mw, max(rules.shutdown_mw - min_mw, 0)))


def _add_recent(draft: Draft, rows: Ints, columns: Ints, since: int, until: int, weight: float = 1) -> None:
    """Add to each step's row the columns of the steps from `since` to just under `until` hours earlier."""
    ago = np.subtract.outer(np.arange(len(rows)), np.arange(len(rows)))
    now, then = np.nonzero((since <= ago) & (ago < until))
    draft.add(rows[now], columns[then], weight)
