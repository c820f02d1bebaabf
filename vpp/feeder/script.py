"""Reading an OpenDSS script as the commands that build its circuit, and nothing else.

A script is a program: it may also plot, export, open an editor or run a shell command. So the engine is never
given the file. It is given these commands one by one, with redirects followed and paths made absolute.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from groundwork.errors import InputError

_BUILDING = frozenset(
    {"new", "edit", "more", "m", "~", "select", "batchedit", "enable", "disable", "open", "close", "remove"}
    | {"var", "set", "solve", "makebuslist", "reprocessbuses", "reconductor"}
    | {"calcvoltagebases", "setkvbase", "setloadandgenkv", "allocateloads"}
)
_VALUE = r"""(?:"[^"]*"|'[^']*'|\([^)]*\)|\[[^\]]*\]|[^\s,)\]}]+)"""
_CODE = re.compile(r"""(?:"[^"]*"|'[^']*'|[^!/]|/(?!/))*""")
_FIRST_WORD = re.compile(r"^(~|[^\s,=]*)[\s,]*")
_OPTION = re.compile(rf"(\w+)\s*=\s*({_VALUE})")
_DATA_FILE = re.compile(rf"\b((?:csv|pqcsv|sng|dbl)?file)\s*=\s*({_VALUE})", re.IGNORECASE)


@dataclass(frozen=True)
class Command:
    """One line for the engine, and where it was written."""

    text: str
    file: Path
    line: int


def read_script(file: Path, verbs: Sequence[str]) -> tuple[Command, ...]:
    """The commands that build the model. `verbs` are the engine's, in the order that it tries them."""
    return tuple(_Reader(verbs).read(file.resolve()))


class _Reader:
    """Follows redirects, keeping track of the folder that relative paths start from."""

    def __init__(self, verbs: Sequence[str]) -> None:
        self._verbs = dict.fromkeys(verb.lower() for verb in verbs)
        self._folder = Path()
        self._has_built = False

    def read(self, file: Path, callers: tuple[Path, ...] = ()) -> Iterator[Command]:
        self._folder = file.parent
        for number, line in _code_lines(file):
            _, word, rest = _FIRST_WORD.split(line, maxsplit=1)
            # `Line.L1.length=2` edits a property without saying so.
            verb = "edit" if rest.startswith("=") else self._spell_out(word)
            if verb is None:
                raise InputError(f"{file}, line {number}: {word!r} is not an OpenDSS command.")
            if verb in ("redirect", "compile"):
                target, folder = self._locate(rest), self._folder
                if not target.is_file():
                    raise InputError(f"{file}, line {number}: there is no file {target}.")
                if target in (*callers, file):
                    raise InputError(f"{file}, line {number}: {target} redirects to itself.")
                yield from self.read(target, (*callers, file))
                if verb == "redirect":
                    self._folder = folder
            elif verb in ("clear", "clearall"):
                # Clearing is slow, and a script begins in an engine that is already clear.
                if self._has_built:
                    yield Command("clear", file, number)
            elif verb == "cd":
                self._move_to(rest)
            elif verb in ("set", "solve"):
                yield Command(f"{verb} {_OPTION.sub(self._filter_option, rest)}", file, number)
            elif verb in _BUILDING:
                self._has_built = True
                yield Command(_DATA_FILE.sub(self._anchor, line), file, number)

    def _spell_out(self, word: str) -> str | None:
        """OpenDSS takes any abbreviation as the first command that begins with it."""
        word = word.lower()
        if word in self._verbs:
            return word
        return next((verb for verb in self._verbs if verb.startswith(word)), None)

    def _locate(self, text: str) -> Path:
        value = re.match(_VALUE, re.sub(r"^\w+\s*=\s*", "", text))
        return (self._folder / (value[0].strip("\"'()[]") if value else "")).resolve()

    def _move_to(self, text: str) -> None:
        if (folder := self._locate(text)).is_dir():
            self._folder = folder

    def _anchor(self, option: re.Match[str]) -> str:
        return f'{option[1]}="{self._locate(option[2])}"'

    def _filter_option(self, option: re.Match[str]) -> str:
        """Drop the options that would redirect the engine's output, or make a solve more than a snapshot."""
        name = option[1].lower()
        if "datapath".startswith(name):
            self._move_to(option[2])
            return ""
        return "" if "mode".startswith(name) else option[0]


def _code_lines(file: Path) -> Iterator[tuple[int, str]]:
    """The numbered lines of a file, without comments and blanks."""
    try:
        text = file.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from error
    in_comment = False
    for number, line in enumerate(text.split("\n"), start=1):
        if in_comment or line.lstrip().startswith("/*"):
            in_comment = "*/" not in line
        elif (match := _CODE.match(line)) and (code := match[0].strip()):
            yield number, code
