"""Spell a table as CSV."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Mapping
from typing import Any

# The start of a text that a spreadsheet would run or change. A number with a sign is harmless.
_FORMULA = re.compile(r"[=@\t\r']|[+-](?!\d+(\.\d+)?\Z)")


def csv_text(table: Mapping[str, Any], separator: str = ",") -> str:
    """Spell arrays at full precision. Text that a spreadsheet would run gets an apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerow(table)
    columns = [column.tolist() for column in table.values()]
    for row in zip(*columns):
        writer.writerow(map(_cell, row))
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    return "" if math.isnan(value) else value
