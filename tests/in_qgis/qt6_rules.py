"""Fails on what Qt 5 allows and Qt 6 does not: an enum's value taken from its class, exec_, and PyQt5 by name."""

import ast
import enum
import importlib
import sys
from pathlib import Path

faults, seen = [], 0
for path in Path(sys.argv[1]).rglob("*.py"):
    text = path.read_text(encoding="utf-8")
    faults += [f"{path}: {word}" for word in ("PyQt5", ".exec_(") if word in text]
    nodes = list(ast.walk(ast.parse(text)))
    classes = {
        name.asname or name.name: getattr(importlib.import_module(node.module), name.name, None)
        for node in nodes
        if isinstance(node, ast.ImportFrom) and not node.level and node.module.startswith("qgis.")
        for name in node.names
    }
    for node in nodes:
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and classes.get(node.value.id):
            value, seen = getattr(classes[node.value.id], node.attr), seen + 1
            if isinstance(value, enum.Enum) or (isinstance(value, int) and type(value) is not int):
                faults.append(f"{path}:{node.lineno}: {ast.unparse(node)}")
assert seen and not faults, faults
