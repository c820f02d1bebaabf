"""The one check that every clearing passes: it is feasible, and its prices prove it optimal.

Prices prove it if, with the commitment given, no unit, offer, network or backstop could earn more at them.
Nothing here uses the clearing's own program.
"""

from itertools import groupby

import numpy as np
from scipy.optimize import linprog

MW, USD_PER_MWH = 1e-5, 1e-4


def assert_optimal(outcome):
    auction, system, price = outcome.auction, outcome.auction.system, outcome.price_usd_per_mwh
    proves = auction.pricing == "fixed"
    injection_mw = outcome.shed_mw - outcome.spill_mw - system.load_mw - system.shunt_mw
    states = iter(auction.state)
    for schedule in outcome.schedules:
        place = system.place(schedule.unit.bus)
        injection_mw[place] += schedule.output_mw
        before = next(states) if schedule.unit.commitment else None
        _check_unit(schedule, before, price[place], outcome.reserve_usd_per_mwh, proves)
    for offer, award_kw, accepted in zip(auction.offers, outcome.award_kw, outcome.accepted, strict=True):
        injection_mw[system.place(offer.bus)] += award_kw / 1000
        _check_offer(offer, award_kw, accepted, price[system.place(offer.bus)], proves)

    assert np.abs(injection_mw.sum(axis=0)).max() < MW
    reserve_mw = sum(schedule.reserve_mw for schedule in outcome.schedules)
    assert np.abs(reserve_mw + outcome.reserve_shortfall_mw - system.reserve_mw).max() < MW
    if system.network:
        _check_network(system.network, injection_mw, price, proves)
    if proves:
        assert (price >= auction.ceiling_usd_per_mwh)[outcome.shed_mw > 0].all()
        assert (price <= auction.ceiling_usd_per_mwh)[outcome.shed_mw < system.load_mw - MW].all()
        assert (price == auction.floor_usd_per_mwh)[outcome.spill_mw > 0].all()
    assert 0 <= outcome.gap <= auction.gap + 1e-7


def _check_offer(offer, award_kw, accepted, price, proves):
    if not accepted:
        assert offer.declinable
        assert not award_kw.any()
        return
    assert ((offer.min_kw <= award_kw) & (award_kw <= offer.max_kw)).all()
    margin = price - offer.price_usd_per_mwh
    if offer.profiles:
        assert (offer.profiles.kw == award_kw).all(axis=1).any()
    elif proves and not (offer.concave or offer.region):
        assert (award_kw == offer.max_kw)[margin > USD_PER_MWH].all(), "rejected at a profit"
        assert (award_kw == offer.min_kw)[margin < -USD_PER_MWH].all(), "accepted at a loss"


def _check_unit(schedule, before, price, reserve_price, proves):
    """Its limits as rows on (output, reserve), and no small move within them that pays."""
    unit, on, steps = schedule.unit, schedule.on, len(price)
    output, reserve = np.eye(steps, 2 * steps), np.eye(steps, 2 * steps, steps)
    rows = [-output, -reserve, output + reserve, reserve * (not unit.holds_reserve)]
    limits = [-unit.min_mw * on, np.zeros(steps), unit.max_mw * on, np.zeros(steps)]
    if rules := unit.commitment:
        _check_times(rules, before, on)
        was_on = np.append(before.on if before else on[0], on[:-1])
        rise, floor_rise_mw = np.diff(output, axis=0, prepend=0), np.diff(unit.min_mw * on, prepend=0)
        floor_rise_mw[0] += before.output_mw - unit.min_mw[0] if before and before.on else 0
        binds = np.where((np.arange(steps) > 0) | (before is not None), 0, np.inf)
        rows += [rise + reserve, -rise, output + reserve, output + reserve]
        limits += [
            rules.ramp_up_mw + floor_rise_mw + binds,
            rules.ramp_down_mw - floor_rise_mw + binds,
            np.where(on & ~was_on, rules.startup_mw, np.inf),
            np.where(on & ~np.append(on[1:], True), rules.shutdown_mw, np.inf),
        ]
    matrix = np.vstack(rows)
    slack = np.concatenate(limits) - matrix @ np.append(schedule.output_mw, schedule.reserve_mw)
    assert slack.min() > -MW
    if not proves:
        return
    mw, curve = schedule.output_mw, unit.cost
    slopes = [np.take(curve.usd_per_mwh, np.searchsorted(curve.kinks_mw, mw + side)) for side in (MW, -MW)]
    up, down = (slope + 2 * curve.usd_per_mw2h * mw - price for slope in slopes)
    if not (unit.commitment or reserve_price.any()):
        assert (up > -USD_PER_MWH)[mw < unit.max_mw - MW].all(), "rejected at a profit"
        assert (down < USD_PER_MWH)[mw > unit.min_mw + MW].all(), "accepted at a loss"
        return
    binding = matrix[slack < MW]
    loss = np.concatenate([up, -reserve_price, -down, reserve_price])
    _assert_no_gain(loss, np.hstack([binding, -binding]), (0, 1))


def _check_times(rules, before, on):
    runs = [[is_on, len(list(hours))] for is_on, hours in groupby(on)]
    if before is None:
        runs[0][1] = np.inf
    elif before.on == on[0]:
        runs[0][1] += before.hours
    else:
        assert before.output_mw <= rules.shutdown_mw + MW
        runs.insert(0, [before.on, before.hours])
    assert all(hours >= (rules.min_up_hours if is_on else rules.min_down_hours) for is_on, hours in runs[:-1])
    assert on.all() or not rules.must_run


def _check_network(network, injection_mw, price, proves):
    """Flows by the textbook's dense matrices, and no small turn of the angles that earns more rent."""
    incidence, susceptance = network.incidence.toarray(), 1 / network.reactance_pu[:, None]
    shifted_mw = susceptance * network.shift[:, None]
    impedance = np.linalg.pinv(incidence.T @ (susceptance * incidence))
    angles = impedance @ (injection_mw + incidence.T @ shifted_mw)
    flow_mw = susceptance * (incidence @ angles) - shifted_mw
    above, below = network.max_flow_mw[:, None] - flow_mw, flow_mw - network.min_flow_mw[:, None]
    assert min(above.min(), below.min()) > -MW
    if not proves:
        return
    transfer = susceptance * incidence @ impedance
    for step in np.unique(np.vstack([price, above < MW, below < MW]), axis=1, return_index=True)[1]:
        binding = np.vstack([transfer[above[:, step] < MW], -transfer[below[:, step] < MW]])
        _assert_no_gain(price[:, step] - price[:, step].mean(), binding, (-1, 1))


def _assert_no_gain(loss, binding, bounds):
    best = linprog(loss, binding, np.zeros(len(binding)), bounds=bounds)
    assert best.success
    assert best.fun > -USD_PER_MWH
