"""Take the table of sites to a spreadsheet: by the clipboard, or as a file."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsFeature
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QApplication

from ...mcm.base.messages import ExplainedError
from ...mcm.files.csv_text import csv_text
from ...mcm.files.writing import write_text
from ...mcm.model.layers import SITES
from ..compat import plain_value
from ..text import spell_in_panel, tr
from .results import ResultsView
from .widgets import ask_for_file

if TYPE_CHECKING:
    from ...mcm.base.tables import Table


class TableExport(QObject):
    """Acts on the two buttons below the table, and on Ctrl+C in it."""

    def __init__(self, view: ResultsView) -> None:
        super().__init__(view)
        self._view = view
        view.copy_button.clicked.connect(self._copy)
        view.table.copy_asked.connect(self._copy)
        view.export_button.clicked.connect(self._export)

    def _copy(self) -> None:
        """Copy the selected rows if there are several, and else all."""
        selected = self._view.table.sites(selected=True)
        sites = selected if len(selected) > 1 else self._view.table.sites()
        if sites:
            QApplication.clipboard().setText(csv_text(_as_table(sites), separator="\t"))
            self._view.show_answer(tr("Copied {count} sites.").format(count=len(sites)))

    def _export(self) -> None:
        sites = self._view.table.sites()
        path = sites and ask_for_file(self._view, tr("Export the sites"), "sites.csv", "CSV")
        if not path:
            return
        try:
            write_text(path, csv_text(_as_table(sites)))
        except ExplainedError as error:
            self._view.show_answer(spell_in_panel(error))
        else:
            self._view.show_answer(tr("Saved the sites as {path}.").format(path=path))


def _as_table(sites: list[QgsFeature]) -> Table:
    """Give every field under its heading, with as many decimals as it deserves."""
    import numpy as np  # The run has needed it too.

    table = {}
    keys = set(sites[0].fields().names()) - {"apart_m"}  # That one only serves the style.
    for field in SITES.fields_in(keys):
        values = [plain_value(site[field.key]) for site in sites]
        if field.kind is float:
            values = [value and round(value, field.digits or None) for value in values]
        cells = ["" if value is None else value for value in values]
        table[tr(field.alias)] = np.array(cells, dtype=object)
    return table
