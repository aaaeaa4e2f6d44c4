"""Write the texts to translate, for Qt Linguist: python tools/write_translation.py FILE.ts.

Most texts are declarations and templates that are translated only when they are shown, so Qt's
own tools would not find them. This takes every text that reads like words, and so a few more.
"""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterator
from html import escape
from pathlib import Path

from build_zip import ROOT

# Folders and files whose texts never pass through Qt.
_ENGLISH_ONLY = {"cli", "drawing", "sample_town.py"}
_LIKE_WORDS = re.compile(r"^&?[A-Z]&?[a-z]|\w \w|} ")
_SHOWN_ARGUMENTS = ("unit", "choices")  # Of a setting. They are shown, however short.


def texts() -> list[str]:
    """Give the texts, each once."""
    files = [
        ROOT / "plugin.py",
        *sorted(ROOT.glob("ui/**/*.py")),
        *sorted(ROOT.glob("mcm/**/*.py")),
    ]
    found = []
    for file in files:
        if _ENGLISH_ONLY.isdisjoint(file.relative_to(ROOT).parts):
            tree = ast.parse(file.read_text("utf-8"))
            found += [*_wordy_texts(tree), *_units_and_choices(tree)]
    return list(dict.fromkeys(found))


def _wordy_texts(tree: ast.AST) -> Iterator[str]:
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    f_strings = [node for node in ast.walk(tree) if isinstance(node, ast.JoinedStr)]
    skipped = docstrings | {part for node in f_strings for part in node.values}
    for node in _string_constants(tree):
        if node not in skipped and _LIKE_WORDS.search(node.value):
            yield node.value


def _units_and_choices(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.keyword) and node.arg in _SHOWN_ARGUMENTS:
            yield from (constant.value for constant in _string_constants(node))


def _string_constants(tree: ast.AST) -> Iterator[ast.Constant]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node


if __name__ == "__main__":
    message = '<message><source>{}</source><translation type="unfinished"/></message>\n'
    body = "".join(message.format(escape(text)) for text in texts())
    page = f'<TS version="2.1"><context><name>CongestionHotspots</name>\n{body}</context></TS>\n'
    Path(sys.argv[1]).write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{page}', "utf-8")
