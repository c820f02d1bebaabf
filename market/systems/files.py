"""Files of bulk systems, recognised by their content."""

from pathlib import Path

from groundwork.errors import InputError
from groundwork.matpower import is_case
from groundwork.text import read_text
from market.systems.matpower import read_matpower
from market.systems.pglib_uc import is_pglib_uc, read_pglib_uc
from market.systems.system import System


def read_system(path: Path) -> System:
    """The system in a MATPOWER case or a PGLib-UC file."""
    text = read_text(path)
    if is_pglib_uc(text):
        return read_pglib_uc(path)
    if is_case(text):
        return read_matpower(path)
    raise InputError(
        f"{path} is not a bulk system. Give a MATPOWER case of format version 2 (a .m file that sets "
        "mpc.bus), or a PGLib-UC file (JSON with thermal_generators)."
    )
