"""Finding the files that a script names, when it was written on another machine."""

from pathlib import Path

from groundwork.tape import taped


@taped
def locate_file(folder: Path, typed: str) -> Path | None:
    """The file that a script in this folder means."""
    return found if (found := _locate(folder, typed)) and found.is_file() else None


@taped
def locate_folder(folder: Path, typed: str) -> Path | None:
    """The folder that a script in this folder means."""
    return found if (found := _locate(folder, typed)) and found.is_dir() else None


def _locate(folder: Path, typed: str) -> Path | None:
    """What a path means from this folder, in any letter case and with either slash.

    A full path that does not exist here, such as C:\\Models\\parts\\lines.dss, is taken to have moved with
    the model: the longest end of it that exists below the folder is used.
    """
    spelled = typed.strip().replace("\\", "/")
    parts = [part for part in spelled.split("/") if part]
    if not (spelled.startswith("/") or spelled[1:2] == ":"):
        return _descend(folder, parts)
    if Path(spelled).is_absolute() and (
        found := _descend(Path(Path(spelled).anchor), Path(spelled).parts[1:])
    ):
        return found
    return next(filter(None, (_descend(folder, parts[first:]) for first in range(len(parts)))), None)


def _descend(path: Path, parts: list[str] | tuple[str, ...]) -> Path | None:
    try:
        for part in parts:
            if (path / part).exists():
                path /= part
            elif alike := sorted(other for other in path.iterdir() if other.name.lower() == part.lower()):
                path = alike[0]
            else:
                return None
    except OSError:
        return None
    return path.resolve()
