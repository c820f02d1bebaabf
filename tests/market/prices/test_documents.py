"""Prices in XML. The prices are made up."""

import pytest

from groundwork.errors import InputError


def time_series(points, curve="A03", minutes=15, extra="", area="10YAT-APG------L"):
    """Two hours from midnight UTC on 15 July 2025."""
    body = "".join(
        f"<Point><position>{n}</position><price.amount>{price}</price.amount></Point>"
        for n, price in points.items()
    )
    return (
        f"<TimeSeries><in_Domain.mRID>{area}</in_Domain.mRID>{extra}<currency_Unit.name>EUR</currency_Unit.name>"
        f"<curveType>{curve}</curveType><Period><timeInterval><start>2025-07-15T00:00Z</start>"
        f"<end>2025-07-15T02:00Z</end></timeInterval><resolution>PT{minutes}M</resolution>{body}</Period></TimeSeries>"
    )


def document(*parts):
    root = "Publication_MarketDocument"
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} xmlns="urn:example:7:3">{"".join(parts)}</{root}>'
    )


def sequence(number):
    tag = "classificationSequence_AttributeInstanceComponent.position"
    return f"<{tag}>{number}</{tag}>"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_block_holds_until_the_next_point_or_the_end(read, series, encoding):
    content = document(time_series({1: 10, 4: 50, 6: -10})).encode(encoding)
    assert read(content) == {0: (3 * 10 + 50) / 4, 1: (50 - 3 * 10) / 4}
    assert (series(content).currency, series(content).location) == ("EUR", "10YAT-APG------L")


def test_a_missing_point_of_another_curve_type_is_not_filled(read):
    assert read(document(time_series({1: 10}, curve="A01", minutes=60))) == {0: 10}


def test_the_coupled_day_ahead_auction_is_the_one_read(read):
    intraday = time_series({1: 7}, extra="<contract_MarketAgreement.type>A07</contract_MarketAgreement.type>")
    numbered = document(
        time_series({1: 2}, extra=sequence(2)), time_series({1: 1}, extra=sequence(1)), intraday
    )
    assert read(numbered) == {0: 1, 1: 1}
    assert read(numbered, series="Sequence 2") == {0: 2, 1: 2}
    assert read(document(time_series({1: 2}), time_series({1: 1}, minutes=60))) == {0: 1, 1: 1}


def test_oasis_report(read):
    records = "".join(
        f"<REPORT_DATA><DATA_ITEM>{item}</DATA_ITEM><RESOURCE_NAME>HUB</RESOURCE_NAME>"
        "<INTERVAL_START_GMT>2025-07-15T07:00:00-00:00</INTERVAL_START_GMT>"
        f"<INTERVAL_END_GMT>2025-07-15T08:00:00-00:00</INTERVAL_END_GMT><VALUE>{value}</VALUE></REPORT_DATA>"
        for item, value in (("LMP_CONG_PRC", 9), ("LMP_PRC", 31.125))
    )
    assert read(f'<OASISReport xmlns="urn:example"><RTO>{records}</RTO></OASISReport>') == {7: 31.125}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "1">]><a>&b;</a>', "DOCTYPE or entities"),
        (document(time_series({1: 1}))[:-9], "incomplete XML"),
        (document("<Reason><text>No matching data</text></Reason>"), "No matching data"),
        (document(time_series({1: 1, 9: 2})), "positions 1 to 8"),
        (document(time_series({1: "lots"})), "price.amount is 'lots'"),
        (document(time_series({1: 1}, area="A"), time_series({1: 1}, area="B")), "several locations"),
        ("<notes/>", "not in a known layout"),
    ],
    ids=["entities", "cut short", "refusal", "position", "price", "areas", "other"],
)
def test_faulty_documents_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
