import pytest

from benchmarks.guarantee import tally


@pytest.mark.parametrize("seed", [*range(6), 175])
def test_random_fleets_inside_the_band(seed):
    counts = tally(seed)
    assert counts["hours"] >= 16
    assert [counts[kind] for kind in ("outside the band", "uncovered", "failed though guaranteed")] == [
        0,
        0,
        0,
    ]
