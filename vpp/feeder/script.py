"""Reading an OpenDSS script as the commands that build its circuit, and nothing else.

A script is a program: it may also plot, export, open an editor or run a shell command. So the engine is never
given the file. It is given these commands one by one, with redirects followed and data files copied aside.
"""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from groundwork.errors import InputError
from groundwork.text import read_bytes, read_text
from vpp.feeder.paths import locate_file, locate_folder

log = logging.getLogger(__name__)

MOST_REDIRECTS = 10_000
_DEEPEST_REDIRECT = 50

_BUILDING = frozenset(
    {"new", "edit", "more", "m", "~", "select", "batchedit", "enable", "disable", "open", "close", "remove"}
    | {"makebuslist", "reprocessbuses", "reconductor"}
    | {"calcvoltagebases", "setkvbase", "setloadandgenkv", "allocateloads"}
)
_NOT_A_SNAPSHOT = ("mode", "hour", "sec", "time", "number", "stepsize", "loadshapeclass")
_FREQUENCIES = ("defaultbasefrequency", "basefrequency", "frequency")
_VALUE = r"""(?:"[^"]*"|'[^']*'|\([^)]*\)|\[[^\]]*\]|\{[^}]*\}|[^\s,)\]}"']+)"""
_CODE = re.compile(r"""(?:"[^"]*"|'[^']*'|[^!/]|/(?!/))*""")
_FIRST_WORD = re.compile(r"^(~|[^\s,=]*)[\s,]*")
_OPTION = re.compile(rf"([\w%]+)\s*=\s*({_VALUE})")
_OBJECT = re.compile(rf"(?:object\s*=\s*)?({_VALUE})", re.IGNORECASE)
_DATA_FILE = re.compile(rf"\b((?:csv|pqcsv|sng|dbl)?file)\s*=\s*({_VALUE})", re.IGNORECASE)
_LIBRARY = re.compile(r"\b(userm\w*|shaftm\w*|dynadll)\s*=\s*(?!none\b)[\"'(\[]?[^\s\"')\]]", re.IGNORECASE)
_MEMORY_MAPPING = re.compile(rf"\bmemorym\w*\s*=\s*{_VALUE}", re.IGNORECASE)
_VARIABLE = re.compile(r"@\w+")


@dataclass(frozen=True)
class Command:
    """One line for the engine."""

    text: str
    where: str
    """The file and line that it came from, for errors."""


@dataclass(frozen=True)
class Script:
    """The commands that build a model."""

    commands: tuple[Command, ...]
    frequency_hz: float | None = None
    """Wherever the script set it. The engine needs it before the first element."""


def read_script(file: Path, verbs: Iterable[str], data_folder: Path) -> Script:
    """`verbs` are the engine's, in the order that it tries them. Data files are copied to `data_folder`."""
    reader = _Reader(verbs, data_folder)
    reader.read(locate_file(file.parent, file.name) or file)
    if reader.repeats:
        log.warning(
            f"{reader.repeats[0]} is defined again, which edits the first definition"
            + (f"; so are {len(reader.repeats) - 1} more." if reader.repeats[1:] else ".")
        )
    return Script(tuple(reader.commands), reader.frequency_hz)


def looks_like_a_script(text: str) -> bool:
    """Whether some line builds a circuit or leads to one."""
    return re.search(r"^[ \t]*(new\s+\S+\.\S|(redirect|compile)\s+\S)", text, re.I | re.MULTILINE) is not None


class _Reader:
    """Follows redirects, keeping track of the folder that relative paths start from."""

    def __init__(self, verbs: Iterable[str], data_folder: Path) -> None:
        self.commands: list[Command] = []
        self.frequency_hz: float | None = None
        self.repeats: list[str] = []
        self._verbs = dict.fromkeys(verb.lower() for verb in verbs)
        self._folder, self._data_folder = Path(), data_folder
        self._open: list[Path] = []
        self._redirects = 0
        self._where = ""
        self._defined: set[str] = set()
        self._keeps_duplicates = False
        self._variables: dict[str, str] = {}
        self._copies: dict[Path, str] = {}

    def read(self, file: Path) -> None:
        self._folder = file.parent
        self._open.append(file)
        for number, line in _code_lines(file):
            self._where = f"{file}, line {number}"
            self._take(line)
        self._open.pop()

    def _take(self, line: str) -> None:
        if line.lower().startswith("var "):
            self._variables |= {f"@{name.lower()}": _bare(value) for name, value in _OPTION.findall(line)}
            return
        line = _VARIABLE.sub(lambda name: self._variables.get(name[0].lower(), name[0]), line)
        _, word, rest = _FIRST_WORD.split(line, maxsplit=1)
        # `Line.L1.length=2` edits a property without saying so.
        verb = "edit" if rest.startswith("=") else self._spell_out(word)
        if verb in ("redirect", "compile"):
            folder = self._folder
            self._redirect(_argument(rest))
            if verb == "redirect":
                self._folder = folder
        elif verb in ("clear", "clearall"):
            self.commands.clear()
            self._defined.clear()
        elif verb == "cd":
            self._move_to(_argument(rest))
        elif verb in ("set", "solve"):
            options = " ".join(self._filter_option(name, value) for name, value in _OPTION.findall(rest))
            if options.strip() or verb == "solve":
                self.commands.append(Command(f"{verb} {options}", self._where))
        elif verb in _BUILDING:
            if library := _LIBRARY.search(line):
                raise InputError(f"{self._where}: {library[1]} would run a program library. Remove it.")
            text = self._define(rest) if verb == "new" else line
            # A shape that is mapped from its file cannot be set to an hour's level.
            text = _MEMORY_MAPPING.sub("MemoryMapping=no", text)
            self.commands.append(Command(_DATA_FILE.sub(self._copy_data, text), self._where))

    def _spell_out(self, word: str) -> str:
        """OpenDSS takes any abbreviation as the first command that begins with it."""
        if word.lower() in self._verbs:
            return word.lower()
        for verb in self._verbs:
            if verb.startswith(word.lower()):
                return verb
        raise InputError(f"{self._where}: {word[:40]!r} is not an OpenDSS command.")

    def _redirect(self, typed: str) -> None:
        target = self._file(typed, f"{typed}.dss")
        self._redirects += 1
        if target in self._open:
            raise InputError(f"{self._where}: {target} redirects to itself.")
        if self._redirects > MOST_REDIRECTS or len(self._open) > _DEEPEST_REDIRECT:
            raise InputError(
                f"{self._where}: a model may have {MOST_REDIRECTS:,} redirects, {_DEEPEST_REDIRECT} deep."
            )
        self.read(target)

    def _define(self, rest: str) -> str:
        """OpenDSS's desktop program takes a second definition as an edit, where this engine stops."""
        if (named := _OBJECT.match(rest)) is None:
            return f"new {rest}"
        name = _bare(named[1]).lower()
        name = "vsource.source" if name.startswith("circuit.") else name
        if name in self._defined and not self._keeps_duplicates:
            self.repeats.append(f"{self._where}: {_bare(named[1])}")
            return f'edit "{name}" {rest[named.end() :]}'
        self._defined.add(name)
        return f"new {rest}"

    def _file(self, *spellings: str) -> Path:
        for typed in spellings:
            if found := locate_file(self._folder, typed):
                return found
        raise InputError(f"{self._where}: there is no file {spellings[0]!r} from {self._folder}.")

    def _move_to(self, typed: str) -> None:
        """A folder on another machine is taken to be the one that the script is in now."""
        if folder := locate_folder(self._folder, typed):
            self._folder = folder

    def _copy_data(self, option: re.Match[str]) -> str:
        """The engine reads only plain text, and only by a path without brackets or quotes."""
        source = self._file(_bare(option[2]))
        if source not in self._copies:
            binary = option[1].lower() in ("sngfile", "dblfile")
            self._copies[source] = f"data{len(self._copies)}"
            content = read_bytes(source) if binary else read_text(source).encode()
            (self._data_folder / self._copies[source]).write_bytes(content)
        return f"{option[1]}={self._copies[source]}"

    def _filter_option(self, name: str, value: str) -> str:
        """Drop the options that would redirect the engine's output, or make a solve more than a snapshot."""

        def means(*options: str) -> bool:
            return any(option.startswith(name.lower()) for option in options)

        if means("datapath"):
            self._move_to(_bare(value))
        elif means(*_FREQUENCIES):
            # Any other solution frequency is left from a study of harmonics.
            if re.fullmatch(r"[56]0(\.0*)?" if means("frequency") else r"\d+\.?\d*", _bare(value)):
                self.frequency_hz = float(_bare(value))
        elif not means(*_NOT_A_SNAPSHOT, "editor", "parallel", "activeactor", "cpu"):
            if means("allowduplicates"):
                self._keeps_duplicates = _bare(value).lower().startswith(("y", "t"))
            return f"{name}={value}"
        return ""


def _bare(value: str) -> str:
    return (value[1:-1] if value[:1] in "\"'([{" else value).strip()


def _argument(text: str) -> str:
    value = re.match(_VALUE, re.sub(r"^\w+\s*=\s*", "", text))
    return _bare(value[0]) if value else ""


def _code_lines(file: Path) -> Iterator[tuple[int, str]]:
    """The numbered lines of a file, without comments and blanks."""
    # Old editors end a file with Ctrl-Z, and text pasted from a document has no-break spaces.
    text = read_text(file).replace("\x1a", "").replace("\xa0", " ")
    in_comment = False
    for number, line in enumerate(text.split("\n"), start=1):
        if in_comment or line.lstrip().startswith("/*"):
            in_comment = "*/" not in line
        elif (match := _CODE.match(line)) and (code := match[0].strip()):
            yield number, code
