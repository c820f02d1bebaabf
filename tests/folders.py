"""Folders of results, and inputs that are spread over many files."""

import zipfile

from tests.fleets import WEAK_FEEDER, on_weak_feeder, random_content, saved, with_prices

OWN_POLICY = """
import cosim

class Own(cosim.Disaggregation):
    def dispatch(self, sharing):
        {first}
        return sharing.best(sharing.rng.standard_normal(sharing.min_kw.shape))
"""


def tree(folder):
    """Every file's bytes, by its path in the folder."""
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def scattered(folder, days=3, first="pass"):
    """A scenario that reaches its files in every indirect way. `first` is a line for its own class to run."""
    for name in ("model", "elsewhere", "prices"):
        (folder / name).mkdir(parents=True)
    scenario = with_prices(on_weak_feeder(random_content(1, steps=3), folder), folder, days=days)

    *building, bases, calculation = WEAK_FEEDER.strip().splitlines()
    (folder / "elsewhere/lines.dss").write_text("\n".join(building))
    (folder / "model/shape.txt").write_text("1\n" * 24)
    shape = "new loadshape.flat npts=24 interval=1 mult=(file=SHAPE.TXT)"
    master = [f'redirect "{folder / "elsewhere/lines.dss"}"', shape, bases, calculation]
    (folder / "model/master.dss").write_text("\n".join(master))

    head, *rows = (folder / "prices.csv").read_text().splitlines()
    (folder / "prices/early.csv").write_text("\n".join([head, *rows[:90]]))
    with zipfile.ZipFile(folder / "prices/late.zip", "w") as archive:
        archive.writestr("late.csv", "\n".join([head, *rows[90:]]))

    (folder / "own.py").write_text(OWN_POLICY.format(first=first))
    scenario["feeder"]["file"] = "model/master.dss"
    scenario["market"] = {"prices": {"file": "prices"}}
    return saved({**scenario, "aggregator": {"disaggregation": "own.py:Own"}}, folder)
