"""Where the copies of layers go that the engine cannot read as they are."""

from __future__ import annotations

import contextlib
import glob
import os
import re
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsProcessingUtils

_MARK = "about.txt"
_MARK_TEXT = """These are copies of layers, as they stood in QGIS when slopegis made the map or the study beside
this folder, which refers to them. The folder is removed when that is replaced, so keep nothing else here.
"""


class Copies:
    """In QGIS's temporary folder; or beside a map, whose cells can then be explained in later sittings too."""

    def __init__(self, beside: str = ""):
        self._start = os.path.splitext(os.path.abspath(beside))[0] + "_inputs_" if beside else ""
        self._folder = Path(self._start + uuid.uuid4().hex[:8])
        self._names: list[str] = []

    def path(self, layer_name: str, suffix: str) -> str:
        name = re.sub(r"\W+", "_", layer_name)[:60]
        if self._start:
            with contextlib.suppress(OSError):  # the engine explains a folder that cannot be written in
                self._folder.mkdir(parents=True, exist_ok=True)
                self._names.append(name.lower())
                repeat = self._names.count(name.lower())
                (self._folder / _MARK).write_text(_MARK_TEXT, encoding="utf-8")
                return str(self._folder / (name + f"-{repeat}" * (repeat > 1) + suffix))
        return QgsProcessingUtils.generateTempFilename(name + suffix)

    def discard(self) -> None:
        """After a run that failed."""
        if self._names:
            shutil.rmtree(self._folder, ignore_errors=True)

    def discard_earlier(self, inputs: Iterable[str]) -> None:
        """After a run that has replaced the map which they belonged to."""
        used = {self._folder.resolve(), *(Path(path).resolve().parent for path in inputs)}
        for folder in map(Path, glob.glob(glob.escape(self._start) + "[0-9a-f]" * 8) if self._start else ()):
            if folder.resolve() not in used and (folder / _MARK).is_file():
                shutil.rmtree(folder, ignore_errors=True)
