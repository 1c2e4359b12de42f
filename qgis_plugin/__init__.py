"""The slopegis plugin for QGIS. It imports only QGIS and the standard library, and runs on Python 3.9."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
