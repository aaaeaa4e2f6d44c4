"""Save a report from a public `write` method."""

from __future__ import annotations

import importlib
from pathlib import Path

from ..base.progress import Progress
from ..declarations.values import SettingValues
from ..files.output_checks import check_output
from ..files.writing import write_text
from .result import Result
from .solved import Solved


def write_report(
    path: Path, today: Solved, settings: SettingValues, comparison: Result | None = None
) -> None:
    """Write the page, with the scenarios of any comparison."""
    check_output(path)
    # The one call to a folder above: `write` is public, and the report builds on the studies.
    report = importlib.import_module("..report.page", __package__)
    roads = today.network.shapes.layer if today.network.shapes else "a network"
    page = report.report_page(today, settings, roads, Progress(None), comparison=comparison)
    write_text(path, page)
