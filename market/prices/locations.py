"""The choice of one location among those in all the files of a series."""

import logging
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from groundwork.errors import InputError, suggest
from market.prices.settings import option

_log = logging.getLogger(__name__)


class LocationChoice:
    """Picks rows file by file, so that only one location's prices are ever parsed and kept."""

    def __init__(self, path: Path, wanted: str | None) -> None:
        self._path, self.wanted = path, wanted
        self._seen: dict[str, str] = {}
        self._chosen: set[str] = set()

    def rows(self, names: Sequence[str], ids: Sequence[str] | None = None) -> list[bool]:
        """Which rows are at the location. It may be given by its name or, where there is one, its id."""
        plain = {name: plain_name(name) for name in dict.fromkeys(names)}
        self._seen.update((spelling, name) for name, spelling in plain.items() if name)
        if self.wanted is None:
            if len(self._seen) > 1:
                raise InputError(
                    f"{self._path} has several locations; set {option('location')}. "
                    f"{suggest('', sorted(self._seen.values()))}"
                )
            keep = [True] * len(names)
        else:
            wanted = plain_name(self.wanted)
            keep = [plain[name] == wanted for name in names]
            if ids and not any(keep):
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
                f"{suggest(self.wanted, sorted(self._seen.values()), most=5)}"
            )
        _log.warning("%s names no location, so the location %r is not used.", self._path, self.wanted)
        return None


def plain_name(name: str) -> str:
    """One spelling for all the ways to type a name. ENTSO-E writes the bidding zone DE-LU as BZN|DE-LU."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).removeprefix("bzn|")
