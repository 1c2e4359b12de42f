"""One module a command: its declared parameters, and the function that runs it.

These modules import NumPy and the like inside their functions, so that declarations load quickly.
"""

from slopegis.declaration import Tool
from slopegis.tools import analyse, analyse_lines, explain, extract, map

TOOLS: dict[str, Tool] = {
    tool.name: tool for tool in (map.TOOL, explain.TOOL, extract.TOOL, analyse.TOOL, analyse_lines.TOOL)
}
