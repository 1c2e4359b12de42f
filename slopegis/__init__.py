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
sweep = _TOOLS["sweep"].function()
new_study = _TOOLS["new-study"].function()
study = _TOOLS["study"].function()
extract = _TOOLS["extract"].function()
analyse = _TOOLS["analyse"].function()
analyse_lines = _TOOLS["analyse-lines"].function()
zones = _TOOLS["zones"].function()
classify = _TOOLS["classify"].function()
kinematics = _TOOLS["kinematics"].function()
landforms = _TOOLS["landforms"].function()
validate = _TOOLS["validate"].function()
back_analyse = _TOOLS["back-analyse"].function()
remedies = _TOOLS["remedies"].function()
calc_infinite_slope = _TOOLS["calc-infinite-slope"].function()
calc_culmann = _TOOLS["calc-culmann"].function()
calc_vertical_cut = _TOOLS["calc-vertical-cut"].function()
calc_friction_circle = _TOOLS["calc-friction-circle"].function()
calc_log_spiral = _TOOLS["calc-log-spiral"].function()
calc_stability_number = _TOOLS["calc-stability-number"].function()
calc_safe_slope = _TOOLS["calc-safe-slope"].function()
calc_chart = _TOOLS["calc-chart"].function()
calc_slices = _TOOLS["calc-slices"].function()
calc_retainer = _TOOLS["calc-retainer"].function()
calc_strength = _TOOLS["calc-strength"].function()

__all__ = [
    "InputError",
    "OutputError",
    "SlopegisError",
    "SlopegisWarning",
    "__version__",
    "analyse",
    "analyse_lines",
    "back_analyse",
    "calc_chart",
    "calc_culmann",
    "calc_friction_circle",
    "calc_infinite_slope",
    "calc_log_spiral",
    "calc_retainer",
    "calc_safe_slope",
    "calc_slices",
    "calc_stability_number",
    "calc_strength",
    "calc_vertical_cut",
    "classify",
    "explain",
    "extract",
    "kinematics",
    "landforms",
    "map",
    "new_study",
    "probability",
    "rain_threshold",
    "remedies",
    "storm",
    "study",
    "sweep",
    "validate",
    "zones",
]
