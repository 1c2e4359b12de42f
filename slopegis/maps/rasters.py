"""What all raster tools share: counting cells, and recording how a result was made."""

import json
import os
from collections import Counter
from typing import Any

import numpy as np

from slopegis.declaration import record
from slopegis.gis.grid import Array
from slopegis.notes import Marks, Notes, Remark
from slopegis.version import __version__


def count_marks(marks: Marks, computed: Array, wanted: Array) -> Counter[Remark]:
    """How many cells each remark concerns, among those with a result, or among all wanted if it may be the reason."""
    counts: Counter[Remark] = Counter()
    for remark, places in marks:
        among = (wanted | computed) if remark.everywhere else computed
        counts[remark] += int(np.count_nonzero(among & places))
    return counts


def provenance(command: str, options: Any, notes: Notes) -> dict[str, str]:
    """The metadata of a result file."""
    return {
        "SLOPEGIS_VERSION": __version__,
        "SLOPEGIS_FORMAT": "1",
        "SLOPEGIS_COMMAND": command,
        "SLOPEGIS_FOLDER": os.getcwd(),
        "SLOPEGIS_INPUTS": json.dumps(record(options), ensure_ascii=False),
        "SLOPEGIS_ASSUMPTIONS": json.dumps(notes.assumptions, ensure_ascii=False),
        "SLOPEGIS_WARNINGS": json.dumps(notes.warnings, ensure_ascii=False),
    }
