"""Paths that begin with `~`, which neither Python nor a shell's `--out=~/runs` expands."""

import os
from pathlib import Path


def at_home(path: Path) -> Path:
    """As pandas would read it. Unlike `Path.expanduser`, this leaves a name such as `~draft` as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
