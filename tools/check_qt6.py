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
    imported: dict[str, Any] = {}
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            yield from _import_faults(node, imported)
    for node in nodes:
        if isinstance(node, ast.Attribute):
            owner = _qt_object(node.value, imported)
            missing = owner is not None and not hasattr(owner, node.attr)
            if missing or node.attr in _GONE:
                yield f"{node.lineno}: {ast.unparse(node)}"


def _import_faults(node: ast.ImportFrom, imported: dict[str, Any]) -> Iterator[str]:
    """Make an import from PyQt6 in place of QGIS's Qt, and add its names to `imported`."""
    module = node.module or ""
    if module.startswith("PyQt5"):
        yield f"{node.lineno}: imports PyQt5"
    if not module.startswith("qgis.PyQt"):
        return
    module = module.replace("qgis.PyQt", "PyQt6")
    for alias in node.names:
        try:
            imported[alias.asname or alias.name] = _import_from(module, alias.name)
        except AttributeError:
            yield f"{node.lineno}: {module} has no {alias.name}"


def _import_from(module: str, name: str) -> Any:
    if module == "PyQt6":
        return importlib.import_module(f"PyQt6.{name}")
    return getattr(importlib.import_module(module), name)


def _qt_object(node: ast.AST, imported: dict[str, Any]) -> Any:
    """Give what a chain of names stands for, or None if it is not known to be Qt's."""
    if isinstance(node, ast.Name):
        return imported.get(node.id)
    if isinstance(node, ast.Attribute):
        owner = _qt_object(node.value, imported)
        return getattr(owner, node.attr, None) if owner else None
    return None


def main() -> list[str]:
    """Give the faults of all the plugin's files."""
    return [
        f"{file.relative_to(ROOT)}:{fault}"
        for file in (ROOT / "plugin.py", *ROOT.glob("ui/**/*.py"))
        if file.name != _VERSIONED
        for fault in faults(file.read_text("utf-8"))
    ]


if __name__ == "__main__":
    sys.exit("\n".join(main()) or 0)
