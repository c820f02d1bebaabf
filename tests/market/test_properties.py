"""Random markets full of ties and edges. Each clearing also passes the check of optimality."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from groundwork.errors import SolverError
from market.clearing.highs import Simplex
from tests.market.markets import DAY, bus, gen, line, offer, plant, short_day, write_case

FLOOR, SHORTAGE = -20, 100
RULES = {"floor_usd_per_mwh": FLOOR, "shortage_usd_per_mwh": SHORTAGE}


def lowest_clearing_price(offers, load_kw, step):
    """The first price, from the floor up, at which sellers are willing to meet the load."""
    for price in range(FLOOR, SHORTAGE, 10):
        ends = (each.max_kw if each.price_usd_per_mwh[step] <= price else each.min_kw for each in offers)
        if sum(kw[step] for kw in ends) >= load_kw - 1e-6:
            return price
    return SHORTAGE


@pytest.mark.parametrize("unit_kw", [0.1, 700.3, 1e7])
@pytest.mark.parametrize("seed", range(10))
def test_one_bus_clears_as_a_merit_order(seed, unit_kw):
    rng = np.random.default_rng(seed)
    offers = [
        offer(*np.sort(rng.integers(-3, 7, (2, 24)), axis=0) * unit_kw, rng.integers(-3, 12, 24) * 10, str(n))
        for n in range(rng.integers(1, 8))
    ]
    load_kw = rng.integers(0, 3 * len(offers), 24) * unit_kw
    price = short_day(24, RULES, load_mw=list(load_kw / 1000))[0].clear(DAY, offers).price_usd_per_mwh
    assert price.tolist() == [lowest_clearing_price(offers, load_kw[step], step) for step in range(24)]


PRICE, BUS = st.sampled_from([10, 20, 30]), st.integers(1, 4)
RING = [(1, 2), (2, 3), (3, 4), (4, 1), (1, 3)]


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(
    loads_mw=st.lists(st.integers(0, 6), min_size=4, max_size=4),
    ratings_mw=st.lists(st.integers(0, 3), min_size=5, max_size=5),
    plants=st.lists(st.tuples(BUS, st.integers(1, 8), st.sampled_from([0, 0, 0.5]), PRICE), max_size=4),
    bids=st.lists(st.tuples(st.integers(-2, 1), st.integers(1, 4), PRICE, BUS), min_size=1, max_size=4),
    committed=st.none() | st.tuples(BUS, PRICE),
    random=st.randoms(),
)
def test_networks_clear_alike_in_any_order_and_share_ties_pro_rata(
    tmp_path_factory, loads_mw, ratings_mw, plants, bids, committed, random
):
    folder = tmp_path_factory.getbasetemp()
    buses = [bus(number + 1, mw) for number, mw in enumerate(loads_mw)]
    lines = [line(*ends, mw) for ends, mw in zip(RING, ratings_mw, strict=True)]
    gens = [gen(*terms) for terms in plants]
    units = []
    if committed:
        at, price = committed
        units = [plant("unit", 6, price, bus=at, min_mw=2, startup_usd=7.3, no_load_usd_per_hour=1.7)]

    def clear(names):
        case = write_case(folder, *(random.sample(rows, len(rows)) for rows in (buses, gens, lines)))
        exchange, day = short_day(2, RULES, file=case, load_shape=[0.5, 1], generators=units, gap=0)
        # Each bid is made twice, the second time at three times the size.
        offers = [
            offer(1000 * size * least, 1000 * size * (least + span), price, f"{name}{size}", day, bus=at)
            for name, (least, span, price, at) in zip(names, bids, strict=False)
            for size in (1, 3)
        ]
        clearing = exchange.clear(day, random.sample(offers, len(offers)))
        return clearing.outcome.price_usd_per_mwh, np.array(
            [clearing.award_kw[each.seller] for each in offers]
        )

    (price, award_kw), (price_again, award_again_kw) = clear("abcd"), clear("dcba")
    assert_allclose(3 * award_kw[0::2], award_kw[1::2], rtol=0, atol=1e-3)
    # A quadratic plant's output is found to 10 W.
    curved = any(square for _, _, square, _ in plants)
    assert_allclose(price_again, price, rtol=0, atol=1e-4 if curved else 1e-8)
    assert_allclose(award_again_kw, award_kw, rtol=0, atol=0.1 if curved else 1e-3)


def test_an_auction_whose_ties_cannot_be_levelled_keeps_its_optimum_and_says_so(monkeypatch, caplog):
    def fail():
        raise SolverError("too thin a face")

    def add_columns_and_break(simplex, *bounds):
        simplex.solve = fail
        return add_columns(simplex, *bounds)

    add_columns = Simplex.add_columns
    monkeypatch.setattr(Simplex, "add_columns", add_columns_and_break)
    exchange, day = short_day(1, RULES, load_mw=3)
    cleared = exchange.clear(day, [offer(0, 2000, 10, "a", day), offer(0, 4000, 10, "b", day)])
    assert cleared.price_usd_per_mwh == pytest.approx([10])
    assert cleared.award_kw["a"] + cleared.award_kw["b"] == pytest.approx([3000])
    assert "only in part pro rata" in caplog.text
