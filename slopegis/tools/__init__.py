"""One module a command: its declared parameters, and the function that runs it.

These modules import NumPy and the like inside their functions, so that declarations load quickly.
"""

from slopegis.declaration import Tool
from slopegis.tools import (
    analyse,
    analyse_lines,
    back_analyse,
    calc,
    classify,
    explain,
    extract,
    kinematics,
    landforms,
    map,
    new_study,
    probability,
    rain_threshold,
    remedies,
    storm,
    study,
    sweep,
    validate,
    zones,
)

_MAPS = (map, explain, storm, rain_threshold, probability, sweep, kinematics, landforms)
_OTHERS = (extract, analyse, analyse_lines, back_analyse, remedies, zones, classify, validate, new_study, study)
TOOLS: dict[str, Tool] = {tool.name: tool for tool in (*(module.TOOL for module in (*_MAPS, *_OTHERS)), *calc.TOOLS)}
