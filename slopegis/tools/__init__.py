"""One module a command: its declared parameters, and the function that runs it.

These modules import NumPy and the like inside their functions, so that declarations load quickly.
"""

from slopegis.declaration import Tool
from slopegis.tools import (
    analyse,
    analyse_lines,
    classify,
    explain,
    extract,
    kinematics,
    landforms,
    map,
    probability,
    rain_threshold,
    storm,
    validate,
    zones,
)

_MODULES = (
    map,
    explain,
    storm,
    rain_threshold,
    probability,
    extract,
    analyse,
    analyse_lines,
    zones,
    classify,
    kinematics,
    landforms,
    validate,
)
TOOLS: dict[str, Tool] = {tool.name: tool for tool in (module.TOOL for module in _MODULES)}
