"""Users' own classes, named as FILE.py:Class or passed from Python. Loading one runs its file."""

import inspect
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, TypeVar, cast

from pydantic import PlainValidator, TypeAdapter, ValidationError, ValidationInfo

from groundwork.errors import InputError, SolverError, suggest
from groundwork.settings import ExistingPath
from groundwork.text import read_bytes

Base = TypeVar("Base")


def built_in_or_own(*names: str) -> PlainValidator:
    """The validator of a key that holds one of these names, FILE.py:Class, or a class."""

    def parse(given: Any, info: ValidationInfo) -> str | type:
        if isinstance(given, type):
            return given
        text = str(given).strip()
        if text.lower() in names:
            return text.lower()
        file, _, name = text.rpartition(":")
        if not isinstance(given, str) or not file.endswith(".py") or not name.isidentifier():
            raise ValueError(
                f"it should be {', '.join(map(repr, names))}, or your own class as FILE.py:Class"
            )
        try:
            return (
                f"{TypeAdapter(ExistingPath).validate_python(file, context=info.context).as_posix()}:{name}"
            )
        except ValidationError as error:
            raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None

    return PlainValidator(parse, json_schema_input_type=cast(Any, Literal)[names] | str)


def spelling(choice: str | type) -> str:
    """The choice as a scenario names it."""
    if isinstance(choice, str):
        return choice
    try:
        return f"{Path(inspect.getfile(choice)).resolve().as_posix()}:{choice.__name__}"
    except (TypeError, OSError):
        return f"{choice.__module__}.py:{choice.__name__}"


def chosen(choice: str | type, base: type[Base], built_in: Mapping[str, type[Base]]) -> type[Base]:
    """The class that a key chooses."""
    if isinstance(choice, str) and choice in built_in:
        return built_in[choice]
    found: Any = choice
    if isinstance(choice, str):
        file, _, name = choice.rpartition(":")
        with answerable(choice):
            module = _loaded(Path(file))
        classes = [
            key for key, value in vars(module).items() if isinstance(value, type) and value is not base
        ]
        if name not in classes:
            raise InputError(f"{file} defines no class {name!r}. {suggest(name, classes)}")
        found = getattr(module, name)
    if not issubclass(found, base) or inspect.isabstract(found):
        methods = " and ".join(sorted(getattr(base, "__abstractmethods__", ())))
        raise InputError(
            f"{spelling(choice)} should be a subclass of cosim.{base.__name__} that defines {methods}"
        )
    return found


def _loaded(file: Path) -> ModuleType:
    # Run from its text, so that nothing is written beside it and no stale bytecode is believed.
    module = ModuleType(f"_users_{sha256(bytes(file)).hexdigest()[:12]}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module
    exec(compile(read_bytes(file), file, "exec"), vars(module))
    return module


@contextmanager
def answerable(choice: str | type, when: str = "") -> Iterator[None]:
    """Name a user's class in whatever its code raises. A built-in's errors pass as they are."""
    name = spelling(choice)
    try:
        yield
    except SolverError:
        raise
    except (Exception, SystemExit) as error:
        if ":" not in name:
            raise
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__) if name.startswith(frame.filename)
        ]
        line = f", line {frames[-1].lineno}," if frames else ""
        raise InputError(f"{name}{line} failed{when}: {type(error).__name__}: {error}") from error
