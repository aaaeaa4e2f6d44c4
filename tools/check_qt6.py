"""Check the plugin's Qt names against PyQt6, without QGIS: python tools/check_qt6.py."""

from __future__ import annotations

import ast
import importlib
import sys
from collections.abc import Iterator
from typing import Any

from build_zip import ROOT

_GONE = {"exec_", "print_", "toTime_t", "setResizeMode", "setMargin", "setFilterRegExp"}
_VERSIONED = "compat.py"  # It alone may name what only one of the two has.


def faults(source: str) -> Iterator[str]:
    """Name each import and each chain such as Qt.AlignLeft that PyQt6 does not have."""
    nodes = list(ast.walk(ast.parse(source)))
    known: dict[str, Any] = {}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("PyQt5"):
            yield f"{node.lineno}: imports PyQt5"
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt"):
            name = str(node.module).replace("qgis.PyQt", "PyQt6")
            for alias in node.names:
                try:
                    module = importlib.import_module(
                        f"{name}.{alias.name}" if name == "PyQt6" else name
                    )
                    known[alias.asname or alias.name] = (
                        module if name == "PyQt6" else getattr(module, alias.name)
                    )
                except AttributeError:
                    yield f"{node.lineno}: {name} has no {alias.name}"

    def resolve(node: ast.AST) -> Any:
        if isinstance(node, ast.Attribute):
            return getattr(resolve(node.value), node.attr, None) if resolve(node.value) else None
        return known.get(node.id) if isinstance(node, ast.Name) else None

    for node in nodes:
        if isinstance(node, ast.Attribute):
            owner = resolve(node.value)
            if node.attr in _GONE or (owner is not None and not hasattr(owner, node.attr)):
                yield f"{node.lineno}: {ast.unparse(node)}"


def main() -> list[str]:
    """Give the faults of all the plugin's files."""
    files = [ROOT / "plugin.py", *(x for x in (ROOT / "ui").rglob("*.py") if x.name != _VERSIONED)]
    return [f"{x.relative_to(ROOT)}:{y}" for x in files for y in faults(x.read_text("utf-8"))]


if __name__ == "__main__":
    sys.exit("\n".join(main()) or 0)
