"""Putting a page together: the template, its data, its scripts, and Plotly's."""

from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cosim import __version__
from cosim.report.verdict import Verdict
from groundwork.errors import InputError

if TYPE_CHECKING:
    from jinja2 import Template

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("common", "timeline", "curve", "devices", "feeder", "customers", "study", "main")
_SCRIPTS_GO_HERE = b"<!-- scripts -->"


@dataclass(frozen=True)
class View:
    """One aggregator in one run."""

    name: str
    data: str
    """Packed."""


def page(kind: str, verdict: Verdict, views: list[View], study: dict[str, Any] | None = None) -> bytes:
    """The whole file. Every name passes through the template, which escapes it, or is packed."""
    text = _template().render(kind=kind, verdict=verdict, views=views, study=study, release=__version__)
    before, _, after = text.encode(errors="replace").rpartition(_SCRIPTS_GO_HERE)
    return b"".join([before, _scripts(), after])


@cache
def _template() -> "Template":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template("page.html")


@cache
def _scripts() -> bytes:
    # Importing Plotly's Python side would take longer than all the rest.
    plotly = find_spec("plotly")
    if plotly is None or plotly.origin is None:
        raise InputError("the report needs Plotly, which is not installed: pip install plotly")
    library = (Path(plotly.origin).parent / "package_data" / "plotly.min.js").read_bytes()
    own = b"\n".join((_ASSETS / f"{name}.js").read_bytes() for name in _SCRIPTS)
    return b'<script>%b</script>\n<script type="module">\n%b</script>' % (library, own)
