"""`cosim report`."""

from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import AsJson
from cosim.cli.terminal import say, say_json


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Of a run, a comparison or a sweep.")],
    as_json: AsJson = False,
) -> None:
    """Write a folder's report.html again, from the folder alone."""
    from cosim.report.again import write_report

    path = write_report(folder)
    if as_json:
        say_json({"report": str(path)})
    else:
        say(str(path))
