"""The errors that a user is meant to read. Anything else that is raised is a bug."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """A file, key or option is wrong. The message names it, its value, and what would be right."""


class SolverError(Exception):
    """An optimisation or a power flow ended without an answer that can be trusted."""


def suggest(wrong: str, known: Iterable[str], *, most: int = 3) -> str:
    """A sentence that offers the known names nearest to a wrong one, or else the first few of them."""
    by_lower = {name.lower(): name for name in known}
    if near := get_close_matches(wrong.lower(), by_lower, n=most):
        return f"Did you mean {' or '.join(repr(by_lower[name]) for name in near)}?"
    names = [repr(name) for name in by_lower.values()]
    rest = f" and {len(names) - 20} more" if len(names) > 20 else ""
    return f"Choose from {', '.join(names[:20])}{rest}."
