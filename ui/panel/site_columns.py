"""The columns of the table of sites, and their cells."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

from qgis.core import QgsFeature
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtGui import QStandardItem

from ...mcm.declarations.layers import Field
from ...mcm.model.layers import SITES
from ..text import tr

SORT_ROLE = Qt.ItemDataRole.UserRole
SITE_ROLE = Qt.ItemDataRole.UserRole + 1


@dataclass(frozen=True)
class Column:
    """A field of the sites, as the table shows it."""

    key: str
    heading: str
    widest: str  # A text that must fit.

    @property
    def field(self) -> Field:
        """The field that it shows."""
        return SITES.field(self.key)


RANK = Column("site_rank", "#", "00")
NAME = Column("name", "Streets", "")
CONTROL = Column("control", "Control", "roundabout")
COLUMNS = (
    RANK,
    NAME,
    Column("site_lost", "Lost\nveh·h", "000.0"),
    Column("site_dq", "Δq\nveh/h", "0,000"),
    Column("vc", "V/C", "0.00"),
    Column("los", "LOS", "F"),
    CONTROL,
)


def heading_cell(column: Column) -> QStandardItem:
    """Make a column's heading."""
    item = QStandardItem(tr(column.heading))
    item.setToolTip(f"<p>{tr(column.field.label)}. {tr(column.field.help)}</p>")
    return item


def site_cell(site: QgsFeature, column: Column) -> QStandardItem:
    """Make a cell of a site's row."""
    value = site[column.key] if column.key in site.fields().names() else ""
    if column is NAME:
        value = value or site["jid"]
        item = QStandardItem(value)
        item.setToolTip(f"<p>{escape(value)}</p>")
    elif column is CONTROL:
        item = _control_cell(site) if value else QStandardItem()
    elif column.field.kind is str:
        item = QStandardItem(value or "")
        item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
    else:
        item = QStandardItem(QLocale().toString(float(value), "f", column.field.digits))
        item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    item.setData(value, SORT_ROLE)
    item.setData(site["site"], SITE_ROLE)
    return item


def _control_cell(site: QgsFeature) -> QStandardItem:
    words = site["control"].replace("_", " ")
    is_guessed = site["control_by"] == "guessed"
    item = QStandardItem(f"{words}?" if is_guessed else words)
    item.setToolTip(tr("{control} (guessed)").format(control=words) if is_guessed else words)
    return item
