"""A virtual environment for the engine alone. It needs no QGIS."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .interpreters import CHILD_FOLDER, Python, probe, python_in
from .processes import Cancelled, Child

_PACKAGES = 32  # about how many pip collects, for the progress bar
# What pip says, and the cause. Without a network it also says that no distribution matches.
_CAUSES = {
    "disk": "No space left|not enough space|Disk quota",
    "pip": "No module named '?pip",
    "network": "Retrying|ConnectionError|ProxyError|SSLError|timed out|HTTP error|Could not fetch URL",
    "wheels": "No matching distribution|ResolutionImpossible",
}


class SetupFailure(Exception):
    """`cause` is a key of `_CAUSES`, or: python, venv, folder, load, cancelled, other."""

    def __init__(self, cause: str, detail: str = ""):
        super().__init__(cause, detail)
        self.cause, self.detail = cause, detail


@dataclass(frozen=True)
class Watcher:
    progress: Callable[[float], None]  # 0 to 1
    log: Callable[[str], None]
    cancelled: Cancelled


class PrivateEnvironment:
    def __init__(self, folder: Path):
        self.folder = folder
        self.python = Python(python_in(folder, sys.platform))
        self._mark = folder / "complete"

    @property
    def is_complete(self) -> bool:
        """One that was cut short may list libraries whose files are missing, and is never used."""
        return self._mark.is_file()

    def make(self, bases: Sequence[Python], watcher: Watcher, proxy: str = "", wheels: str = "") -> None:
        """Make it afresh with the first of `bases` that can. `wheels` is a folder to use in place of the network."""
        base = _able(bases, watcher)
        self._remove()
        try:
            watcher.progress(0.03)
            self._run(base, ["-m", "venv", str(self.folder)], watcher, {}, "venv")
            watcher.progress(0.1)
            pip = ["-m", "pip", "install", "--no-input", "--disable-pip-version-check", "--progress-bar", "off"]
            pip += ["--only-binary", ":all:", "--requirement", str(CHILD_FOLDER / "requirements.txt")]
            pip += ["--no-index", "--find-links", wheels] if wheels else []
            variables = {"PIP_RETRIES": os.environ.get("PIP_RETRIES", "2")} | ({"PIP_PROXY": proxy} if proxy else {})
            # "0" overrules a pip.conf that asks for installs in the user's folder.
            self._run(self.python, pip, watcher, variables | {"PIP_USER": "0"}, "other")
            watcher.progress(0.92)
            report = probe(self.python, True, watcher.cancelled)
            if watcher.cancelled():
                raise SetupFailure("cancelled")
            if not report.usable:
                raise SetupFailure("load", report.fault or ", ".join(report.missing))
            self._mark.touch()
            watcher.progress(1)
        except OSError as error:
            raise SetupFailure("folder", str(error)) from None
        finally:
            if not self.is_complete:
                shutil.rmtree(self.folder, ignore_errors=True)

    def _remove(self) -> None:
        try:
            self._mark.unlink(missing_ok=True)
            if self.folder.exists():
                shutil.rmtree(self.folder)
            self.folder.mkdir(parents=True)
        except OSError as error:
            raise SetupFailure("folder", str(error)) from None

    def _run(
        self, python: Python, arguments: list[str], watcher: Watcher, variables: dict[str, str], cause: str
    ) -> None:
        environment = python.environment(os.environ) | variables
        environment.pop("PYTHONEXECUTABLE", None)
        child, output, collected = Child([python.path, *arguments], environment, merged=True), [], 0
        try:
            child.end_input()
            for line in child.lines(watcher.cancelled):
                output.append(re.sub(r"//[^/@\s]+@", "//****@", line))  # a proxy's password
                watcher.log(output[-1])
                if line.startswith(("Collecting ", "Processing ")):
                    collected += 1
                    watcher.progress(0.1 + 0.5 * min(collected / _PACKAGES, 1))
                elif line.startswith("Installing collected"):
                    watcher.progress(0.65)
        finally:
            child.stop()
        if watcher.cancelled():
            raise SetupFailure("cancelled")
        if child.status:
            text = "\n".join(output).strip()
            cause = next((name for name, words in _CAUSES.items() if re.search(words, text)), cause)
            raise SetupFailure(cause, text.rpartition("\n")[2])


def _able(bases: Sequence[Python], watcher: Watcher) -> Python:
    without_venv = []
    for base in bases:
        report = probe(base, False, watcher.cancelled)
        if watcher.cancelled():
            raise SetupFailure("cancelled")
        if report.version and not report.too_old:
            if report.has_venv:
                watcher.log(f"Python {report.version}: {base.path}")
                return base
            without_venv.append(base.path)
    raise SetupFailure("venv", without_venv[0]) if without_venv else SetupFailure("python")
