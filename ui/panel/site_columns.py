"""The columns of the table of sites, for each junction model, and their cells."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

from qgis.core import QgsFeature
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtGui import QStandardItem

from ...mcm.declarations.fields import JUNCTION_FIELDS, TURN_MODEL_FIELDS
from ...mcm.declarations.layers import Field
from ..text import tr

SORT_ROLE = Qt.ItemDataRole.UserRole
FEATURE_IDS_ROLE = Qt.ItemDataRole.UserRole + 1

_FIELDS = {field.key: field for field in (*JUNCTION_FIELDS, *TURN_MODEL_FIELDS)}


@dataclass(frozen=True)
class Column:
    """A field of the hotspots, as the table shows it."""

    key: str
    heading: str
    widest: str  # A text that must fit.
    least_room: int = 0  # A table of fewer heights of a line hides it, as names matter more.
    takes_largest: bool = False  # Of the site's hotspots. If not, it is that of the worst.

    @property
    def field(self) -> Field:
        """The field that it shows."""
        return _FIELDS[self.key]


RANK = Column("site_rank", "#", "000")
NAME = Column("name", "Streets", "")
PAPER_COLUMNS = (
    RANK,
    NAME,
    Column("site_dq", "Queue\nveh/h", "00,000"),
    Column("delay_min", "Wait\nmin", "000.0", least_room=19),
)
TURN_COLUMNS = (
    RANK,
    NAME,
    Column("site_lost", "Lost\nveh·h", "000.0"),
    Column("vc", "V/C", "0.00", takes_largest=True),
    Column("los", "LOS", "F", least_room=17, takes_largest=True),
    Column("control", "Control", "give way", least_room=19),
)


def heading_cell(column: Column) -> QStandardItem:
    """Make a column's heading."""
    item = QStandardItem(tr(column.heading))
    item.setToolTip(f"{tr(column.field.label)}. {tr(column.field.help)}")
    return item


def site_cell(hotspots: list[QgsFeature], column: Column) -> QStandardItem:
    """Make a site's cell from its hotspots, of which the worst comes first."""
    worst = hotspots[0]
    value = worst[column.key]
    if column.takes_largest:
        value = max(hotspot[column.key] for hotspot in hotspots)
    if column is NAME:
        value = value or worst["jid"]
        item = QStandardItem(value)
        item.setToolTip(f"<p>{escape(value)}</p>")
    elif column.key == "control":
        item = _control_cell(worst)
    elif column.field.kind is str:
        item = QStandardItem(value)
        item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
    else:
        item = QStandardItem(QLocale().toString(float(value), "f", column.field.digits))
        item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    item.setData(value, SORT_ROLE)
    item.setData([hotspot.id() for hotspot in hotspots], FEATURE_IDS_ROLE)
    return item


def _control_cell(hotspot: QgsFeature) -> QStandardItem:
    words = hotspot["control"].replace("_", " ")
    is_guessed = hotspot["control_by"] == "guessed"
    item = QStandardItem(f"{words}?" if is_guessed else words)
    item.setToolTip(tr("{control} (guessed)").format(control=words) if is_guessed else words)
    return item
