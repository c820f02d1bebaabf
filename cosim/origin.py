"""What a run was made from, so that it is never continued from anything else."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from agents.plugins import spelling
from cosim import __version__
from cosim.folder import store
from cosim.scenario.files import scenario_text
from cosim.scenario.schema import Scenario
from cosim.scenario.yaml_text import parse_yaml
from cosim.stored import START_AGAIN, Stored
from groundwork.errors import InputError
from groundwork.settings import spell_path
from groundwork.tape import Tape, files_on
from groundwork.text import read_text

SCENARIO, INPUTS = "scenario.yaml", "inputs.json"
RELEASE = __version__
_MOST_NAMED = 5


class Inputs(Stored):
    """The content of `inputs.json`."""

    release: str
    days: int
    scenario_sha256: str
    """Of the scenario without its `days`, which may grow."""
    files_sha256: dict[str, str]


@dataclass(frozen=True)
class Origin:
    """A scenario's text, and a digest of all that it reads."""

    scenario_yaml: str
    inputs: Inputs

    @classmethod
    def of(cls, scenario: Scenario, tape: Tape) -> "Origin":
        """`tape` ran while the scenario's inputs were opened."""
        text, files = scenario_text(scenario), files_on(tape) | _files_of_classes(scenario)
        inputs = Inputs(
            release=RELEASE,
            days=scenario.days,
            scenario_sha256=sha256(re.sub(r"(?m)^days: \d+$", "", text).encode()).hexdigest(),
            files_sha256={spell_path(path): sha256(files[path]).hexdigest() for path in sorted(files)},
        )
        return cls(text, inputs)

    def write(self, folder: Path) -> None:
        """Store it in a run's folder."""
        store(folder / SCENARIO, self.scenario_yaml.encode())
        self.inputs.write(folder / INPUTS)

    def require_same(self, folder: Path, *, may_grow: bool, called: Path) -> None:
        """Raise InputError, naming what has changed, unless the run in this folder has this origin.

        With `may_grow` it may have had fewer days. `called` is the folder that the user named.
        """
        now, then, changes = self.inputs, Inputs.read(folder / INPUTS), []
        if now.release != then.release:
            changes.append(f"the release was {then.release} and is now {now.release}")
        if now.days < then.days or (now.days > then.days and not may_grow):
            changes.append(f"days was {then.days} and is now {now.days}")
        if now.scenario_sha256 != then.scenario_sha256:
            before = parse_yaml(read_text(folder / SCENARIO), str(folder / SCENARIO))
            keys = _differences(before, parse_yaml(self.scenario_yaml, SCENARIO), "")
            changes += [key for key in keys if not key.startswith("days ")] or [f"{SCENARIO} was edited"]
        for path in sorted({*then.files_sha256, *now.files_sha256}):
            old, new = then.files_sha256.get(path), now.files_sha256.get(path)
            if old != new:
                changes.append(
                    f"{path} {'is new' if not old else 'has changed' if new else 'is not read now'}"
                )
        if changes:
            rest = f"; and {len(changes) - _MOST_NAMED} more" if len(changes) > _MOST_NAMED else ""
            raise InputError(
                f"{called} cannot be resumed: {'; '.join(changes[:_MOST_NAMED])}{rest}. {START_AGAIN}"
            )


def _files_of_classes(scenario: Scenario) -> dict[Path, bytes]:
    """A class that is passed from Python was read before the run began. One from a notebook has no file."""
    files = {}
    for own in scenario.by_aggregator().values():
        for choice in (value for _, value in own.aggregator if isinstance(value, type)):
            path = Path(spelling(choice).rpartition(":")[0])
            with suppress(OSError):
                files[path] = path.read_bytes()
    return files


def _differences(old: Any, new: Any, key: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for part in {**old, **new}:
            yield from _differences(old.get(part), new.get(part), f"{key}.{part}".lstrip("."))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (before, after) in enumerate(zip(old, new, strict=True)):
            name = before.get("name", index) if isinstance(before, dict) else index
            yield from _differences(before, after, f"{key}.{name}")
    elif old != new:
        plain = isinstance(old, str) and isinstance(new, str)
        yield f"{key} was {old} and is now {new}" if plain else f"{key} has changed"
