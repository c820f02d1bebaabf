"""The base of every section of a scenario, and the field types that sections share.

A scenario's scalars arrive as the text that was typed, so `65.10` stays a bus name, and each field parses
its own. Validation may be given a `Context`, which lets a field check a path or the length of a list.
This module and the sections built on it import nothing heavy, so that a typing error is refused at once.
"""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)
from pydantic_core import PydanticCustomError

from groundwork.errors import suggest

BUILT_IN_PREFIX = "builtin:"
"""Marks a path as one of the files that ship with the package."""


@dataclass(frozen=True)
class Context:
    """What a field needs to know of the scenario around it."""

    folder: Path
    traded_hours: int


class Settings(BaseModel):
    """A frozen section of a scenario. A validator raises ValueError to say what would be right."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        for key in given:
            if key not in cls.model_fields:
                advice = f"there is no such key. {suggest(str(key), cls.model_fields, most=1)}"
                raise PydanticCustomError("wrong_key", "{advice}", {"key": str(key), "advice": advice})
        # A key with nothing after it means the same as one left out.
        kept = {key: value for key, value in given.items() if value is not None}
        for key, choices in _choices(cls).items():
            if isinstance(typed := kept.get(key), str):
                kept[key] = choices.get(typed.strip().lower(), typed)
        return kept


@cache
def _choices(section: type[Settings]) -> dict[str, dict[str, str]]:
    """For each key that takes one of some words, those words by their lower case."""

    def words(annotation: Any) -> list[str]:
        if get_origin(annotation) is Literal:
            return [word for word in get_args(annotation) if isinstance(word, str)]
        return [word for part in get_args(annotation) for word in words(part)]

    found = {key: words(field.annotation) for key, field in section.model_fields.items()}
    return {key: {word.lower(): word for word in choices} for key, choices in found.items() if choices}


def built_in_folder() -> Path:
    """Where the built-in scenarios and their feeder are installed."""
    return Path(str(files("scenarios"))).resolve()


def _locate(path: Path, info: ValidationInfo) -> Path:
    typed = str(path).replace("\\", "/")
    if typed.startswith(BUILT_IN_PREFIX):
        return built_in_folder() / typed.removeprefix(BUILT_IN_PREFIX)
    folder = info.context.folder if isinstance(info.context, Context) else Path()
    return (folder / Path(typed).expanduser()).resolve()


def _must_exist(path: Path) -> Path:
    if path.exists():
        return path
    beside = sorted(other.name for other in path.parent.iterdir()) if path.parent.is_dir() else []
    advice = suggest(path.name, beside) if beside else "Paths are relative to the scenario's file."
    raise ValueError(f"there is no file {path}. {advice}")


def spell_path(path: Path) -> str:
    """A path as it is stored. A built-in file is named apart from where the package is installed."""
    if path.is_relative_to(built_in_folder()):
        return BUILT_IN_PREFIX + path.relative_to(built_in_folder()).as_posix()
    return path.as_posix()


def _by_hour(given: Any, parse: ValidatorFunctionWrapHandler, info: ValidationInfo) -> tuple[float, ...]:
    hours = info.context.traded_hours if isinstance(info.context, Context) else None
    if not isinstance(given, list | tuple):
        return parse([given]) * (hours or 24)
    if hours is not None and len(given) != hours:
        raise ValueError(f"it has {len(given)} values; give one for each traded hour, which makes {hours}")
    return parse(given)


def _shortest(values: tuple[float, ...]) -> float | list[float]:
    return values[0] if len(set(values)) == 1 else list(values)


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        zones = {zone.lower(): zone for zone in sorted(available_timezones())}
        if (spelled := zones.get(name.lower().replace(" ", "_"))) is not None:
            return spelled
        raise ValueError(f"it is not a time zone. {suggest(name, zones.values())}") from None
    return name


def _in_order(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("give the lower value first")
    return pair


def _within_a_day(hours: tuple[int, int]) -> tuple[int, int]:
    if not 0 <= hours[0] < hours[1] <= 24:
        raise ValueError("give the first hour and the end of the last, within [0, 24]")
    return hours


ClockHours = Annotated[tuple[int, int], AfterValidator(_within_a_day)]
Band = Annotated[tuple[float, float], AfterValidator(_in_order)]
ZoneName = Annotated[str, AfterValidator(_known_zone)]
Name = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]
Share = Annotated[float, Field(ge=0, le=1)]
AnyPath = Annotated[Path, AfterValidator(_locate), PlainSerializer(spell_path)]
ExistingPath = Annotated[AnyPath, AfterValidator(_must_exist)]

ByHour = Annotated[tuple[float, ...], WrapValidator(_by_hour), PlainSerializer(_shortest)]
"""One value for each traded clock hour; a single number stands for all of them. See `Day.spread`."""
NonNegativeByHour = Annotated[
    tuple[Annotated[float, Field(ge=0)], ...], WrapValidator(_by_hour), PlainSerializer(_shortest)
]
