"""How the QGIS plugin talks to the engine.

Each line of standard input is a JSON object: {"tool", "values"}, or {"request", "values"} from a dock. Lines of
JSON go to standard output: any number of {"progress"}, and then {"result"} or {"error"}. The engine ends with its
input, so it never outlives QGIS.
"""

import dataclasses
import json
import sys
from typing import Any

from slopegis.cli.process import prepare_process
from slopegis.declaration import Tool
from slopegis.errors import SlopegisError
from slopegis.sections.options import METHOD_TITLES
from slopegis.tools import TOOLS

_TITLES = METHOD_TITLES | {name: name.upper() for name in ("csv", "dxf", "png", "svg", "pdf")}
_TITLES |= {"m": "Metres", "ft": "Feet", "us-ft": "US survey feet", "si": "SI: m, kPa, kN/m3", "us": "US: ft, psf, pcf"}
_TITLES |= {"ec7-m2": "Eurocode 7, set M2", "noncircular": "Non-circular", "sinmap": "SINMAP index"}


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
            "page": tool.page,
            "titles": _titles(tool),
            "parameters": [
                dataclasses.asdict(parameter) | {"flag": parameter.flag, "unit": parameter.unit}
                for parameter in tool.parameters.values()
                if parameter.kind != "object"
            ],
        }
        for tool in TOOLS.values()
    ]


def _titles(tool: Tool[Any]) -> dict[str, str]:
    """How its choices and its further layers are shown."""
    names = [*tool.layers, *(choice for parameter in tool.parameters.values() for choice in parameter.choices)]
    return {name: _TITLES.get(name, name.replace("-", " ").capitalize()) for name in names}


def _send(**message: Any) -> None:
    print(json.dumps(message), flush=True)


def _answer(job: dict[str, Any]) -> dict[str, Any]:
    if "request" in job:
        from slopegis.cli.docks import REQUESTS

        return {"result": REQUESTS[job["request"]](**job["values"])}
    result = TOOLS[job["tool"]].run(job["values"], lambda share: _send(progress=share))
    return {"result": result.to_dict(), "summary": result.summary()}


def main() -> None:
    prepare_process()
    for line in sys.stdin.buffer:
        try:
            _send(**_answer(json.loads(line)))
        except SlopegisError as error:
            _send(error=str(error))
        except KeyboardInterrupt:
            sys.exit(1)
