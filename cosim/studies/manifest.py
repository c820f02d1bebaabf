"""The list of a study's runs, and the names of its files."""

from pydantic import BaseModel

from cosim.stored import Stored

MANIFEST, RUN_TABLE, COMPARISON_TABLE = "manifest.json", "runs.csv", "compare.csv"


class Entry(BaseModel):
    """One run, as the manifest lists it."""

    folder: str
    """Relative to the study's. It does not exist if the run failed."""
    labels: dict[str, str]
    error: str | None = None


class Manifest(Stored):
    """The content of `manifest.json`."""

    kind: str
    runs: list[Entry]
