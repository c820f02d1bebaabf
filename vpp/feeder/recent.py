"""Keeping what was worked out for the steps that are still in use."""

from collections.abc import Callable
from typing import TypeVar

STEPS_IN_USE = 50
"""Today's and tomorrow's."""

Key = TypeVar("Key")
Value = TypeVar("Value")


def recall(kept: dict[Key, Value], key: Key, make: Callable[[], Value]) -> Value:
    """The kept value, or a new one in place of the least recently used.

    An `lru_cache` of a bound method would be a cycle, and keep a point's factors until a full collection.
    """
    kept[key] = value = kept.pop(key) if key in kept else make()
    if len(kept) > STEPS_IN_USE:
        del kept[next(iter(kept))]
    return value
