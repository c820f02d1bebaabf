import pytest

from groundwork.errors import InputError
from tests.fleets import battery, content, feasible_set

DEVICES = [
    battery("own", customer="farm", buy_usd_per_mwh=[1, 2]),
    battery("barn", customer="farm"),
    battery(),
]


def with_customers(customers):
    scenario = content(DEVICES, 2)
    scenario["tariff"]["customers"] = customers
    return feasible_set(scenario)


def test_a_device_comes_before_its_customer_and_the_customer_before_everyone():
    rates = with_customers({"farm": {"buy_usd_per_mwh": 0}}).rates
    assert (1000 * rates.buy_usd_per_kw).ravel() == pytest.approx([1, 2, 0, 0, 40, 40])
    assert (1000 * rates.sell_usd_per_kw).ravel() == pytest.approx([80] * 6)


def test_a_tariff_for_nobody_is_refused():
    with pytest.raises(InputError, match=r"'fram', who owns no device. Did you mean 'farm'"):
        with_customers({"fram": {"buy_usd_per_mwh": 0}})
