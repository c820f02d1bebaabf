"""What the commands share whose work is saved as it goes."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.terminal import Exit, complain

Resume = Annotated[bool, typer.Option("--resume", help="Go on from what is saved in the folder.")]


@contextmanager
def resumable(folder: Path, unit: str) -> Iterator[None]:
    """If the work is cut short, say how to go on. What a user's class prints is no part of the result."""
    advice = f"Every finished {unit} is saved in {folder}. To go on, repeat the command with --resume."
    try:
        with redirect_stdout(sys.stderr):
            yield
    except KeyboardInterrupt:
        complain(f"Stopped. {advice}")
        raise typer.Exit(Exit.INTERRUPTED) from None
    except OSError as error:
        if not folder.is_dir():
            raise
        complain(f"error: {error.filename or folder}: {error.strerror or error}. {advice}")
        raise typer.Exit(Exit.BAD_INPUT) from None
