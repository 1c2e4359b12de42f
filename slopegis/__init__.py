"""Terrain-based slope screening.

The names in ``__all__`` are the whole public interface. Sub-modules are internal and may change.
"""

from slopegis.errors import InputError, OutputError, SlopegisError, SlopegisWarning
from slopegis.tools import TOOLS as _TOOLS
from slopegis.version import __version__

map = _TOOLS["map"].function()
explain = _TOOLS["explain"].function()
storm = _TOOLS["storm"].function()
rain_threshold = _TOOLS["rain-threshold"].function()
probability = _TOOLS["probability"].function()
extract = _TOOLS["extract"].function()
analyse = _TOOLS["analyse"].function()
analyse_lines = _TOOLS["analyse-lines"].function()
zones = _TOOLS["zones"].function()
classify = _TOOLS["classify"].function()
kinematics = _TOOLS["kinematics"].function()
landforms = _TOOLS["landforms"].function()
validate = _TOOLS["validate"].function()

__all__ = [
    "InputError",
    "OutputError",
    "SlopegisError",
    "SlopegisWarning",
    "__version__",
    "analyse",
    "analyse_lines",
    "classify",
    "explain",
    "extract",
    "kinematics",
    "landforms",
    "map",
    "probability",
    "rain_threshold",
    "storm",
    "validate",
    "zones",
]
