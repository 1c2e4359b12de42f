"""Running the engine as a child process.

pip's rasterio and pyproj bring their own GDAL and PROJ, and two copies of those in one process crash QGIS.
"""

from __future__ import annotations

import json
import os
import queue
import subprocess  # nosec B404: only a Python that the user named, or QGIS's own, is started
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsSettings

PYTHON_SETTING = "SLOPEGIS_PYTHON"
_START = Path(__file__).parent / "child" / "start.py"
# These point at QGIS's own Python and libraries, and would mislead any other Python.
_QGIS_VARIABLES = ["PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "VIRTUAL_ENV", "PROJ_LIB", "PROJ_DATA"]
_QGIS_VARIABLES += ["GDAL_DATA", "GDAL_DRIVER_PATH", "LD_LIBRARY_PATH"]
_REMEDY = (
    "Install slopegis in a virtual environment, as its README shows, and name that environment's Python under "
    "Settings > Options > Processing > Providers > slopegis, or in the variable SLOPEGIS_PYTHON."
)


def interpreter() -> tuple[str, dict[str, str]]:
    """The Python to run, and its environment."""
    setting = QgsSettings().value("Processing/Configuration/" + PYTHON_SETTING, "")
    named = (os.environ.get(PYTHON_SETTING) or str(setting or "")).strip().strip('"')
    own = _own_python()
    if named and named != own:
        kept = {name: value for name, value in os.environ.items() if not name.startswith("DYLD_")}
        return os.path.expanduser(named), {name: kept[name] for name in kept if name not in _QGIS_VARIABLES}
    if own is None:
        raise QgsProcessingException("No Python was found for the slopegis engine. " + _REMEDY)
    return own, dict(os.environ)


def _own_python() -> str | None:
    # On Windows and macOS sys.executable is QGIS itself.
    for folder in (Path(sys.prefix), Path(sys.prefix, "bin"), Path(sys.executable).parent):
        for name in ("python3", "python.exe", "python"):
            if (folder / name).is_file():
                return str(folder / name)
    return None


def run_job(tool: str, values: dict[str, Any], feedback: Any) -> dict[str, Any] | None:
    """Run a tool. Returns the engine's last message, or None if the user cancelled."""
    python, environment = interpreter()
    with tempfile.TemporaryFile() as job, tempfile.TemporaryFile() as errors:
        job.write(json.dumps({"tool": tool, "values": values}).encode())
        job.seek(0)
        try:
            process = subprocess.Popen(  # nosec B603: no shell, and the user's values go by standard input
                [python, str(_START)],
                stdin=job,
                stdout=subprocess.PIPE,
                stderr=errors,
                env={**environment, "PYTHONUTF8": "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise QgsProcessingException(f"{python} cannot be started ({error.strerror}). {_REMEDY}") from None
        try:
            last = _follow(process, feedback)
        finally:
            _stop(process)
        if "missing" in last:
            raise QgsProcessingException(f"{python} lacks {last['missing']}, which the engine needs. {_REMEDY}")
        if "result" in last or "error" in last:
            return last
        if feedback.isCanceled():
            return None
        errors.seek(0)
        output = errors.read().decode(errors="replace").strip()[-2000:]
    raise QgsProcessingException(f"The slopegis engine stopped unexpectedly (status {process.returncode}). {output}")


def _follow(process: Any, feedback: Any) -> dict[str, Any]:
    """Pass on progress until the engine ends or the user cancels. A thread reads, since a read cannot time out."""
    lines: queue.Queue[bytes] = queue.Queue()

    def read() -> None:
        with process.stdout:
            for line in process.stdout:
                lines.put(line)
        lines.put(b"")

    threading.Thread(target=read, daemon=True).start()
    message: dict[str, Any] = {}
    while not feedback.isCanceled():
        try:
            line = lines.get(timeout=0.1)
        except queue.Empty:
            continue
        if not line:
            process.wait()
            break
        if line.startswith(b'{"'):
            message = json.loads(line)
            if "progress" in message:
                feedback.setProgress(100 * message["progress"])
    return message


def _stop(process: Any) -> None:
    process.terminate()  # lets the engine remove its partial files
    try:
        process.wait(1.5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
