"""Data on its way into the page: rounded, as JSON, compressed, and spelt so that it can be no markup."""

import json
import zlib
from base64 import b64encode
from typing import Any

import numpy as np

from groundwork.arrays import Floats

_DECIMALS = 4


def packed(content: dict[str, Any]) -> str:
    """What `unpack` in `assets/common.js` reads. To save memory, an array is listed as its turn comes."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False, default=_listed)
    return b64encode(zlib.compress(text.encode(), 4)).decode()


def _listed(values: Floats) -> Any:
    """With null for a number that does not apply."""
    cells = np.array(values.round(_DECIMALS) + 0.0, dtype=object)
    cells[~np.isfinite(values)] = None
    return cells.tolist()
