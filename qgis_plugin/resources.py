"""The plugin's own files: icons, translations and the tools' declarations."""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator
from qgis.PyQt.QtGui import QIcon

FOLDER = Path(__file__).parent


def tr(text: str) -> str:
    """Give a literal, or a text of a declaration: those are what the build gathers for translators."""
    return QCoreApplication.translate("slopegis", text)


def install_translation() -> QTranslator:
    translator = QTranslator()
    if translator.load(f"slopegis_{QgsApplication.locale()}", str(FOLDER / "i18n")):
        QCoreApplication.installTranslator(translator)
    return translator


def icon(name: str = "slopegis") -> QIcon:
    return QIcon(str(FOLDER / "icons" / f"{name}.svg"))


@cache
def tools() -> dict[str, dict[str, Any]]:
    """By name. The build writes this file from the engine's declarations."""
    return {tool["name"]: tool for tool in json.loads((FOLDER / "tools.json").read_text(encoding="utf-8"))}


def profile_folder() -> Path:
    """Outside the plugin's own folder, which an upgrade replaces."""
    return Path(QgsApplication.qgisSettingsDirPath(), "slopegis")
