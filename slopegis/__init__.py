"""Terrain-based slope screening.

The names in ``__all__`` are the whole public interface. Sub-modules are internal and may change.
"""

from slopegis.errors import InputError, OutputError, SlopegisError, SlopegisWarning
from slopegis.tools import explain as _explain
from slopegis.tools import map as _map
from slopegis.version import __version__

map = _map.TOOL.function()
explain = _explain.TOOL.function()

__all__ = [
    "InputError",
    "OutputError",
    "SlopegisError",
    "SlopegisWarning",
    "__version__",
    "explain",
    "map",
]
