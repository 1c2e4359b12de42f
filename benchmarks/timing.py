"""Timing whole commands, with their peak memory."""

import os
import platform
import subprocess
import sys
import time
from pathlib import Path

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is not compiled anew for each run


def run(commands: list[list[str]]) -> tuple[float, float]:
    """Run commands one after another. Returns seconds, and the most megabytes that any of them held."""
    os.sync()  # or a command that flushes its output would wait for what the one before it left unwritten
    start, peak = time.perf_counter(), 0.0
    for command in commands:
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"Failed: {' '.join(command)}")
        peak = max(peak, usage.ru_maxrss / 1024)
    return time.perf_counter() - start, peak


def machine() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.machine())
    return f"{model}, {len(os.sched_getaffinity(0))} cores, Python {platform.python_version()}"


def slopegis(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "slopegis", *map(str, arguments)]
