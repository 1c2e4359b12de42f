"""Which Python runs the engine: the one that the user names, else QGIS's own, else the private environment."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsSettings

from .interpreters import Python, Report, other_pythons, own_python, probe, python_in
from .private_environment import PrivateEnvironment
from .processes import Cancelled
from .resources import profile_folder, tr

VARIABLE, SETTING = "SLOPEGIS_PYTHON", "slopegis/python"
_usable: dict[Python, Report] = {}  # so that each is probed only once


@dataclass(frozen=True)
class Choice:
    """`fault` says why the engine cannot run, and is empty if it can."""

    python: Python | None
    origin: str = ""
    version: str = ""
    fault: str = ""


def private_environment() -> PrivateEnvironment:
    return PrivateEnvironment(profile_folder() / "environment")


def base_pythons() -> list[Python]:
    """Those that might make the private environment. On macOS, QGIS's own may start only with its variables."""
    own = _own()
    return [Python(own), Python(own, True), *_others()] if own else _others()


def choose(cancelled: Cancelled, afresh: bool = False) -> Choice:
    """This starts processes, so call it off the main thread. `afresh` checks everything again, and thoroughly."""
    if afresh:
        _usable.clear()

    def report_on(python: Python) -> Report:
        report = _usable.get(python) or probe(python, afresh or python.is_own, cancelled)
        if report.usable:
            _usable[python] = report
        return report

    own, private = _own(), private_environment()
    named = {
        tr("named by the variable SLOPEGIS_PYTHON"): os.environ.get(VARIABLE),
        tr("named in the settings"): QgsSettings().value(SETTING, ""),
    }
    for origin, text in named.items():
        if path := _path_of(text or ""):
            python = Python(path, path == own)
            return _choice(python, origin, report_on(python))
    if own and (report := report_on(Python(own, True))).usable:
        return _choice(Python(own, True), tr("QGIS's own"), report)
    if private.is_complete:
        return _choice(private.python, tr("the private environment"), report_on(private.python))
    if private.folder.exists():
        return Choice(None, fault=tr("The engine's private environment is only half made."))
    return Choice(None, fault=tr("The engine's libraries are not installed yet."))


def _choice(python: Python, origin: str, report: Report) -> Choice:
    fault = ""
    if report.too_old:
        fault = tr("{python} is Python {version}, and the engine needs 3.10 or later.")
    elif report.missing:
        fault = tr("{python} lacks {missing}.")
    elif report.fault:
        fault = tr("{python} cannot load {fault}.") if report.version else tr("{python} cannot be started ({fault}).")
    details = {"version": report.version, "missing": ", ".join(report.missing), "fault": report.fault}
    return Choice(python, origin, report.version, fault.format(python=f"{python.path} ({origin})", **details))


def _path_of(text: str) -> str:
    """As people paste it: in quotation marks, or as the environment's folder."""
    path = os.path.expanduser(str(text).strip().strip("\"'"))
    return python_in(Path(path), sys.platform) if os.path.isdir(path) else path


def _own() -> str | None:
    return own_python(sys.platform, sys.prefix, sys.executable)


def _others() -> list[Python]:
    return [Python(path) for path in other_pythons(sys.platform, os.environ)]
