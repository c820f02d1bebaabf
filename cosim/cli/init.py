"""`cosim init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.terminal import say
from groundwork.errors import InputError
from groundwork.files import check_writable, write_whole


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write scenario.yaml.")],
    feeder: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="An OpenDSS master file or a radial MATPOWER case. [default: the built-in]"
        ),
    ] = None,
    devices: Annotated[
        int, typer.Option(min=1, help="How many devices. The model's own PV and storage come first.")
    ] = 30,
) -> None:
    """Write a commented scenario that is ready to run, with a fleet sized and placed for a feeder."""
    from cosim.scenario.schema import MOST_DEVICES

    target = folder / "scenario.yaml"
    if target.exists() or target.is_symlink():
        raise InputError(f"{target} exists, and is never overwritten; give another folder")
    check_writable(target)
    if devices > MOST_DEVICES:
        raise InputError(f"--devices is {devices:,}, and the limit is {MOST_DEVICES:,}")

    from cosim.starter.scenario import starter_scenario

    text, remarks = starter_scenario(folder, feeder, devices)
    write_whole(target, text.encode())
    say("\n".join([f"Wrote {target}.", *remarks, f"Run it with: cosim run {shlex.quote(str(target))}"]))
