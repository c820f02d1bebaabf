"""A tape of what was asked of the disk, and of the answers.

It tells which files a run read, however they were named, and lets another machine give the same answers
without that disk. So a reader of inputs reaches the disk only through functions that are `taped`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

Tape = dict[tuple[Any, ...], Any]
"""Answers, by the function's name and its arguments."""

_Question = ParamSpec("_Question")
_Answer = TypeVar("_Answer")
_TAPES: ContextVar[tuple[Tape, ...]] = ContextVar("tapes", default=())


@contextmanager
def taping(tape: Tape) -> Iterator[Tape]:
    """In this block, answers come from this tape or an outer one if they can, and all are added to each."""
    token = _TAPES.set((*_TAPES.get(), tape))
    try:
        yield tape
    finally:
        _TAPES.reset(token)


def taped(ask: Callable[_Question, _Answer]) -> Callable[_Question, _Answer]:
    """Mark a function that asks the disk about the path that is its first argument."""

    @wraps(ask)
    def answer(*arguments: _Question.args, **named: _Question.kwargs) -> _Answer:
        question, tapes = (ask.__name__, *arguments, *named.values()), _TAPES.get()
        known = [tape[question] for tape in tapes if question in tape]
        found = known[0] if known else ask(*arguments, **named)
        for tape in tapes:
            tape[question] = found
        return found

    return answer


def files_on(tape: Tape) -> dict[Path, bytes]:
    """Every file that was read."""
    return {question[1]: answer for question, answer in tape.items() if isinstance(answer, bytes)}
