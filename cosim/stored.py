"""The JSON files that are written to be read back. They are plain data, and each states its version."""

import json
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict

from cosim.folder import store
from cosim.summary import VERSION
from groundwork.errors import InputError

START_AGAIN = "Leave out --resume to start again."


class Stored(BaseModel):
    """The content of one such file."""

    model_config = ConfigDict(frozen=True, extra="forbid", ser_json_inf_nan="strings")

    version: int = VERSION

    def write(self, path: Path) -> None:
        """Whole or not at all."""
        store(path, f"{self.model_dump_json(indent=1)}\n".encode())

    @classmethod
    def read(cls, path: Path) -> Self:
        """Raise InputError if the file is missing, damaged, or in another version of the format."""
        try:
            content = json.loads(path.read_bytes())
            if (version := content["version"]) != VERSION:
                raise InputError(f"{path} is in format {version!r}, and this release reads format {VERSION}.")
            return cls.model_validate(content)
        except (FileNotFoundError, ValueError, LookupError, TypeError):
            raise InputError(f"{path} is missing or damaged. {START_AGAIN}") from None
