"""How the layers of a ranking of upgrades are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.layers import Layer, Look
from ...drawing import qml
from ...drawing.labels import no_labels, point_labels
from ...drawing.looks import FIRST_STREET, GREY, within
from ...drawing.palette import SIZES, WORSE, bands

if TYPE_CHECKING:
    from ...base.tables import Table


_GREENS = ("#a1d99b", "#74c476", "#41ab5d", "#1b7f3b", "#00441b")
_SAVES = "site_lead = 1 AND effect = 'saves time'"
_BEST_SITES = f"""if({_SAVES} AND "rank" <= 8, "rank" || '. ' || {FIRST_STREET}
        || 'saves ' || format_number("site_saved", if("site_saved" < 10, 1, 0)) || ' h', NULL)"""
_BEST_MEASURES = f"""{_BEST_SITES} || '\\n' || CASE WHEN "kind" = 'lane' THEN 'with one more lane'
        WHEN "kind" = 'exit_lane' THEN 'with one more exit lane'
        WHEN "kind" = 'ban' THEN 'with a banned turn'
        WHEN "kind" = 'roundabout' THEN 'with a roundabout'
        WHEN "kind" = 'signals' THEN 'with signals' END"""


def savings(layer: Layer, table: Table) -> Look:
    """Draw each site once, as large as the hours that its upgrade saves beyond doubt."""
    saved = layer.field("site_saved")
    circles = [qml.marker(colour, mm, 0.3) for colour, mm in zip(_GREENS, SIZES)]
    no_saving = [
        ("effect = 'no measurable change'", "No measurable change", qml.marker(GREY, 2.4, 0.2)),
        ("effect = 'costs time'", "Costs time", qml.marker(WORSE, 3.2, 0.2, "triangle")),
        ("site_saved IS NULL", "Not tried", qml.marker(GREY, 1.6, 0.2, "square")),
    ]
    rules = [
        *within(bands(saved, table, circles), _SAVES, "Saves "),
        *within(no_saving, "site_lead = 1"),
    ]
    labelling = point_labels(_BEST_MEASURES if "kind" in table else _BEST_SITES)
    return Look(qml.ruled("marker", rules, saved), labelling)


def chosen_rings(layer: Layer, table: Table) -> Look:
    """Draw a ring around each chosen site."""
    ring = qml.ring("#000000", 9, fill="#ffffff00")
    return Look(qml.ruled("marker", [("TRUE", "Chosen", ring)]), no_labels())


def move_arrows(layer: Layer, table: Table) -> Look:
    """Draw an arrow to where the queue of each of the ten best sites goes."""
    arrows = [qml.line(WORSE, mm, aside=False) + qml.arrows(WORSE) for mm in (0.2, 0.45, 0.9)]
    if "moves_h" not in table:
        by_size = bands(layer.field("moves_dq"), table, arrows)
    else:  # With turns, every trial shifts a little delay all over the city.
        _slight, *by_size = bands(layer.field("moves_h"), table, arrows)
    return Look(qml.ruled("line", within(by_size, "rank <= 10", "From the top ten: ")))
