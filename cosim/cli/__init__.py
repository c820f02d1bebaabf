"""The `cosim` command. Each command imports the heavy libraries only once its input has been checked."""

import logging
import sys
from typing import Annotated

import typer

from cosim import __version__
from cosim.cli.check import check
from cosim.cli.clear import clear
from cosim.cli.compare import compare
from cosim.cli.curves import curves
from cosim.cli.init import init
from cosim.cli.report import report
from cosim.cli.run import run
from cosim.cli.sweep import sweep
from cosim.cli.terminal import Exit, complain, say
from cosim.cli.verify import verify
from groundwork.errors import InputError, SolverError

app = typer.Typer(
    help="Simulate day-ahead markets with fleets of PV, batteries and HVAC, and audit their payments.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(init)
app.command()(run)
app.command()(compare)
app.command()(sweep)
app.command()(report)
app.command()(curves)
app.command()(verify)
app.command()(clear)
app.command()(check)


def _say_version(asked: bool) -> None:
    if asked:
        say(f"cosim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_say_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """The options that come before a command."""


class _Warnings(logging.Handler):
    """Prints each different warning once."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            complain(f"warning: {message}")


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and turn the errors that are meant for users into a message and an exit status."""
    handler = _Warnings()
    logging.getLogger().addHandler(handler)
    try:
        app(arguments, prog_name="cosim")
    except InputError as error:
        complain(f"error: {error}")
        sys.exit(Exit.BAD_INPUT)
    except OSError as error:
        complain(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        sys.exit(Exit.BAD_INPUT)
    except SolverError as error:
        complain(f"error: {error}")
        sys.exit(Exit.SOLVER_FAILED)
    finally:
        logging.getLogger().removeHandler(handler)
