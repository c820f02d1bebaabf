"""Which strategies meet which adversaries. Nothing heavy is imported."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError

from agents.plugins import spelling
from agents.settings import AggregatorSettings
from cosim.scenario.schema import Scenario
from cosim.studies.cases import Case
from groundwork.errors import InputError
from groundwork.settings import Context

Choice = str | type
"""A name, FILE.py:Class or a class. Text may end in +CURVE for a strategy, or +AWARD for an adversary."""

_STRATEGIES = ("box+linear", "box+flat", "profiles", "self-schedule", "naive", "box+fitted")
_ADVERSARIES = ("adversarial", "adversarial+interior")
_FURTHER_PAIRS = (
    ("box+linear", "least-cost"),
    *product(["box+linear"], ("adversarial+interior", "proportional+interior", "least-cost+interior")),
)
"""Disaggregations differ most where an award leaves them freedom."""


def contest_cases(
    scenario: Scenario,
    strategies: Sequence[Choice] = (),
    adversaries: Sequence[Choice] = (),
    seeds: Sequence[int] = (),
    *,
    aggregator: str | None = None,
    folder: Path = Path(),
) -> list[Case]:
    """Each strategy against each adversary on each seed; with neither given, the pairs that show most.

    Only `aggregator` changes, if the scenario has several. Users' files are looked for in `folder` first.
    """
    own = scenario.of_aggregator(aggregator)
    aggregator = aggregator or next(iter(scenario.by_aggregator()))
    usual: list[Choice] = list(_STRATEGIES)
    if spelling(own.aggregator.strategy) not in {name.partition("+")[0] for name in _STRATEGIES}:
        usual.insert(0, own.aggregator.strategy)
    if strategies or adversaries:
        pairs = list(product(strategies or usual, adversaries or _ADVERSARIES))
    else:
        pairs = [*product(usual, _ADVERSARIES[:1]), *_FURTHER_PAIRS]

    audit = scenario.audit.model_copy(update={"foresight": True})
    cases: dict[tuple[str, ...], Case] = {}
    for (strategy, adversary), seed in product(pairs, seeds or [scenario.seed]):
        if seed < 0:
            raise InputError(f"--seed {seed}: a seed is 0 or more")
        keys = _keys(strategy, "strategy", "curve", folder)
        keys |= {"award": "cleared"} | _keys(adversary, "disaggregation", "award", folder)
        settings = own.aggregator.model_copy(update=keys)
        rivals = tuple(settings if rival.name == aggregator else rival for rival in scenario.aggregators)
        change = {"aggregators": rivals} if rivals else {"aggregator": settings}
        labels = {
            **({"aggregator": aggregator} if rivals else {}),
            "strategy": _label(strategy, settings.strategy),
            "curve": settings.curve,
            "disaggregation": _label(adversary, settings.disaggregation),
            "award": settings.award,
            "seed": str(seed),
        }
        case = Case(labels, scenario.model_copy(update={**change, "seed": seed, "audit": audit}))
        if cases.setdefault(tuple(labels.values()), case) != case:
            raise InputError("two different classes have one name; give each its own")
    return list(cases.values())


def _keys(choice: Choice, key: str, second_key: str, folder: Path) -> dict[str, Any]:
    """The keys of `aggregator` that a choice sets. The second word may stand alone."""
    given: dict[str, Any] = {key: choice}
    if isinstance(choice, str):
        first, plus, last = choice.strip().rpartition("+")
        words = get_args(AggregatorSettings.model_fields[second_key].annotation)
        if last.lower() in words or (plus and ":" not in last):
            given = {key: first or AggregatorSettings.model_fields[key].default, second_key: last}
        if not (folder / given[key].rpartition(":")[0]).exists():
            folder = Path()
    try:
        settings = AggregatorSettings.model_validate(given, context=Context(folder, traded_hours=24))
    except ValidationError as error:
        fault = error.errors()[0]
        advice = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        raise InputError(f"{choice!r}, as aggregator.{fault['loc'][0]}: {advice}") from None
    return {name: getattr(settings, name) for name in given}


def _label(typed: Choice, found: Choice) -> str:
    """A user's class is named as it was typed, which is shorter than its full path."""
    if isinstance(found, type):
        return found.__name__
    if isinstance(typed, str) and ":" in found:
        return f"{typed.strip().rpartition(':')[0]}:{found.rpartition(':')[2]}"
    return found
