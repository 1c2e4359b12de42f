"""How the QGIS plugin runs a tool.

One JSON object, {"tool", "values"}, comes on standard input. Lines of JSON go to standard output:
any number of {"progress"}, and then {"result", "summary"} or {"error"}.
"""

import dataclasses
import json
import sys
from typing import Any

from slopegis.cli.process import prepare_process
from slopegis.errors import SlopegisError
from slopegis.tools import TOOLS


def declarations() -> list[dict[str, Any]]:
    """The tools as plain data, for a plugin that cannot import the engine."""
    return [
        {
            "name": tool.name,
            "title": tool.title,
            "group": tool.group,
            "help": tool.help,
            "results": dict(tool.results),
            "layers": tool.layers,
            "parameters": [
                dataclasses.asdict(parameter) | {"flag": parameter.flag, "unit": parameter.unit}
                for parameter in tool.parameters.values()
                if parameter.kind != "object"
            ],
        }
        for tool in TOOLS.values()
    ]


def _send(**message: Any) -> None:
    print(json.dumps(message), flush=True)


def main() -> None:
    prepare_process()
    job = json.loads(sys.stdin.buffer.read())
    try:
        result = TOOLS[job["tool"]].run(job["values"], lambda share: _send(progress=share))
    except SlopegisError as error:
        _send(error=str(error))
        sys.exit(error.exit_status)
    _send(result=result.to_dict(), summary=result.summary())
