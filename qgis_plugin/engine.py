"""The engine, as a child process.

pip's rasterio and pyproj bring their own GDAL and PROJ, and two copies of those in one process crash QGIS.
"""

from __future__ import annotations

import json
import os
from typing import Any

from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .choosing import choose
from .interpreters import CHILD_FOLDER, Python
from .processes import Child
from .resources import tr


class _Events(QObject):
    unusable = pyqtSignal(str)  # so that the desktop can offer the set-up


events = _Events()


class Engine:
    """It starts when it is first asked, and again after a crash. Use it from one thread, and not the main one."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._python: Python | None = None

    def ask(self, job: dict[str, Any], feedback: Any) -> dict[str, Any] | None:
        """The engine's answer, with a result or an error; None if the user cancelled."""
        child = self._running(feedback)
        if child is None:
            return None
        child.send(json.dumps(job))
        for line in child.lines(feedback.isCanceled):
            if line.startswith('{"progress"'):
                feedback.setProgress(100 * json.loads(line)["progress"])
            elif line.startswith(('{"result"', '{"error"')) and line.endswith("}"):
                return json.loads(line)
        self.close()
        if feedback.isCanceled():
            return None
        text = tr("The slopegis engine stopped unexpectedly (status {status}).").format(status=child.status)
        hint = [tr("The computer may have run out of memory.")] * (child.status == -9)
        raise QgsProcessingException("\n".join([text, *hint, *child.errors]))

    def close(self) -> None:
        if self._child is not None:
            self._child.stop()
            self._child = None

    def _running(self, feedback: Any) -> Child | None:
        choice = choose(feedback.isCanceled)
        if feedback.isCanceled():
            return None
        python, fault = choice.python, choice.fault
        if python and not fault:
            if self._child is not None and self._child.status is None and python == self._python:
                return self._child
            self.close()
            try:
                self._child = Child([python.path, str(CHILD_FOLDER / "start.py")], python.environment(os.environ))
                self._python = python
                return self._child
            except OSError as error:
                fault = tr("{python} cannot be started ({fault}).").format(python=python.path, fault=error.strerror)
        events.unusable.emit(fault)
        remedy = tr("Set the engine up under Plugins > slopegis > Settings, or name its Python in SLOPEGIS_PYTHON.")
        raise QgsProcessingException(f"{fault} {remedy}")
