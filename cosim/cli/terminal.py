"""What every command shares: results on standard output, all else on standard error, and the exit status."""

import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum
from typing import Any

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class Exit(IntEnum):
    """The exit statuses other than success."""

    BROKEN = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    SOLVER_FAILED = 4
    INTERRUPTED = 130


def _harmless(text: str, encoding: str | None) -> str:
    """Users' names stay text: they cannot steer the terminal, nor fail in its encoding."""
    visible = _CONTROL_CHARACTERS.sub(lambda match: f"\\x{ord(match[0]):02x}", text)
    return visible.encode(encoding or "utf-8", "backslashreplace").decode(encoding or "utf-8")


def say(text: str) -> None:
    """Print a result."""
    print(_harmless(text, sys.stdout.encoding))


def say_json(content: dict[str, Any]) -> None:
    """Print a result as one JSON object."""
    print(json.dumps(content, allow_nan=False))


def complain(text: str) -> None:
    """Print a warning, an error or progress."""
    print(_harmless(text, sys.stderr.encoding), file=sys.stderr)


def columns(headings: Sequence[str], rows: Sequence[Sequence[str]], *, text_columns: int) -> str:
    """A table whose first columns are text, and the rest numbers. A heading may have two lines."""
    upper, _, lower = zip(*(heading.rpartition("\n") for heading in headings), strict=True)
    lines = [[cell.replace("\n", " ") for cell in line] for line in (upper, lower, *rows) if any(line)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if place < text_columns else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )


@contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[[str, int], None]]:
    """A function to call with what was just done, and how many are: a bar on a terminal, else lines."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(f"first {unit}", total=total)

        def advance(label: str, done: int) -> None:
            bar.update(task, completed=done, description=_harmless(label, sys.stderr.encoding))
            if not console.is_terminal:
                complain(f"{unit} {done} of {total}: {label}")

        yield advance
