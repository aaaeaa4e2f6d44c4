"""Write the texts to translate, for Qt Linguist: python tools/write_translation.py FILE.ts.

Most texts are declarations and templates that are translated only when they are shown, so Qt's
own tools would not find them. This takes every text that reads like words, and so a few more.
"""

from __future__ import annotations

import ast
import re
import sys
from html import escape
from pathlib import Path

from build_zip import ROOT

_NOT_SHOWN = ("cli", "report", "qml.py", "sample_town.py")


def texts() -> list[str]:
    """Give the texts, each once."""
    files = [x for folder in ("ui", "mcm") for x in sorted((ROOT / folder).rglob("*.py"))]
    found: dict[str, None] = {}
    for file in (ROOT / "plugin.py", *(x for x in files if not set(x.parts) & set(_NOT_SHOWN))):
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        skipped = {x.value for x in nodes if isinstance(x, ast.Expr)}  # Docstrings.
        skipped |= {part for x in nodes if isinstance(x, ast.JoinedStr) for part in x.values}
        for node in nodes:
            text = node.value if isinstance(node, ast.Constant) and node not in skipped else None
            listed = isinstance(text, str) and "settings" in file.name  # Units and choices too.
            if isinstance(text, str) and re.search(
                "[a-z]" if listed else r"^&?[A-Z]&?[a-z]|\w \w|} ", text
            ):
                found[text] = None
    return list(found)


if __name__ == "__main__":
    message = '<message><source>{}</source><translation type="unfinished"/></message>\n'
    body = "".join(message.format(escape(text)) for text in texts())
    page = f'<TS version="2.1"><context><name>CongestionHotspots</name>\n{body}</context></TS>\n'
    Path(sys.argv[1]).write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{page}', "utf-8")
