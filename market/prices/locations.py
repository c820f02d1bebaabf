"""The choice of one location among those in all the files of a series."""

import logging
from collections.abc import Sequence
from pathlib import Path

from groundwork.errors import InputError, suggest
from market.prices.settings import option

_log = logging.getLogger(__name__)


class LocationChoice:
    """Picks rows file by file, so that only one location's prices are ever parsed and kept."""

    def __init__(self, path: Path, wanted: str | None) -> None:
        self._path, self.wanted = path, wanted
        self._seen: set[str] = set()
        self._chosen: set[str] = set()

    def rows(self, names: Sequence[str], ids: Sequence[str] | None = None) -> list[bool]:
        """Which rows are at the location. It may be given by its name or, where there is one, its id."""
        self._seen.update(filter(None, names))
        if self.wanted is None:
            if len(self._seen) > 1:
                raise InputError(
                    f"{self._path} has several locations; set {option('location')}. "
                    f"{suggest('', sorted(self._seen))}"
                )
            keep = [True] * len(names)
        else:
            fitting = {name for name in set(names) if _plain(name) == _plain(self.wanted)}
            keep = [name in fitting for name in names]
            if ids and not fitting:
                keep = [number == self.wanted for number in ids]
        self._chosen.update(name for name, kept in zip(names, keep, strict=True) if kept and name)
        return keep

    def name(self) -> str | None:
        """The location as the files spell it, once all have been read."""
        if self._chosen or self.wanted is None:
            return min(self._chosen, default=None)
        if self._seen:
            raise InputError(
                f"{self._path} has no location {self.wanted!r}; change {option('location')}. "
                f"{suggest(self.wanted, sorted(self._seen), most=5)}"
            )
        _log.warning("%s names no location, so the location %r is not used.", self._path, self.wanted)
        return None


def _plain(name: str) -> str:
    # ENTSO-E writes the bidding zone DE-LU as BZN|DE-LU.
    return " ".join(name.casefold().split()).removeprefix("bzn|")
