"""How the layers of a ranking of upgrades are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.layers import Layer, Look
from ...drawing import qml
from ...drawing.labels import point_labels
from ...drawing.looks import FIRST_STREET, GREY, within
from ...drawing.palette import SIZES, WORSE, bands

if TYPE_CHECKING:
    from ...base.tables import Table


_GREENS = ("#c7e9c0", "#a1d99b", "#5bb86a", "#238b45", "#00502a")
_BEST_SITES = f"""if("site_lead" = 1 AND "rank" <= 8, "rank" || '. ' || {FIRST_STREET}
        || format_number("site_saved", 0) || ' h', NULL)"""
_BEST_MEASURES = f"""{_BEST_SITES} || ' (' || "kind" || ')'"""


def savings(layer: Layer, table: Table) -> Look:
    """Draw each site once, as large as the hours that its upgrade saves."""
    saved = layer.field("site_saved")
    circles = [qml.marker(colour, mm, 0.3) for colour, mm in zip(_GREENS, SIZES)]
    no_saving = [
        ("site_saved = 0", "Saves nothing", qml.marker(GREY, 2, 0.2)),
        ("site_saved < 0", "Costs time", qml.marker(WORSE, 3.2, 0.2, "triangle")),
        ("site_saved IS NULL", "Not tried", qml.marker(GREY, 2, 0.2, "square")),
    ]
    rules = [
        *within(bands(saved, table, circles), "site_lead = 1", "Saves "),
        *within(no_saving, "site_lead = 1"),
    ]
    labelling = point_labels(_BEST_MEASURES if "kind" in table else _BEST_SITES)
    return Look(qml.ruled("marker", rules, saved), labelling)


def chosen_rings(layer: Layer, table: Table) -> Look:
    """Draw a ring around each chosen site."""
    return Look(qml.ruled("marker", [("TRUE", "Chosen", qml.ring("#000000", 10))]))


def move_arrows(layer: Layer, table: Table) -> Look:
    """Draw an arrow to where the queue of each of the ten best sites goes."""
    arrows = [qml.line(WORSE, mm, aside=False) + qml.arrows(WORSE) for mm in (0.2, 0.45, 0.9)]
    moved = layer.field("moves_h" if "moves_h" in table else "moves_dq")
    by_size = bands(moved, table, arrows)
    return Look(qml.ruled("line", within(by_size, "rank <= 10", "Of the top ten: ")))
