"""How the layers of the network check are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.layers import Layer, Look
from ...drawing import qml
from ...drawing.labels import point_labels
from ...drawing.palette import BLUES

if TYPE_CHECKING:
    from ...base.tables import Table

_WORST_FAULTS = """if("rank" <= 10 AND "cut_km" > 0,
    "rank" || '. ' || "kind" || ', ' || format_number("cut_km", 1) || ' km', NULL)"""
_BY_CUT_KM = 'min(1.8 + sqrt("cut_km"), 4.5)'  # In millimetres.
_FAULT_MARKERS = {
    "unreadable value": ("#777777", "square"),
    "one-way trap": ("#e69f00", "triangle"),
    "island": ("#cc79a7", "circle"),
    "crossing": ("#000000", "cross_fill"),
    "near miss": ("#d55e00", "diamond"),
}

NOT_FOR_CARS = "not for cars"
LOW_CLASS = "below the lowest class"
CLOSED = "closed to cars"
REPEATED = "drawn twice"
NO_WAY = "no way in or out"
ISLAND = "island"
# A colour and a width for each. What was meant to go is faint, and what may be a fault is bold.
REASONS = {
    ISLAND: ("#cc79a7", 0.7),
    NO_WAY: ("#e69f00", 0.7),
    REPEATED: ("#009e73", 0.9),
    CLOSED: ("#b2182b", 0.4),
    LOW_CLASS: ("#a08c6e", 0.2),
    NOT_FOR_CARS: ("#c9c9c9", 0.15),
}
_CLOSE_BY = "@map_scale < 12000"


def dropped_lines(layer: Layer, table: Table) -> Look:
    """Draw each reason in its colour. Paths and the like are so many that they wait for a zoom."""
    rules = []
    for reason, (colour, mm) in REASONS.items():
        condition, label = f"reason = '{reason}'", reason.capitalize()
        if reason == NOT_FOR_CARS:
            condition, label = f"{condition} AND {_CLOSE_BY}", f"{label} (zoom in)"
        rules.append((condition, label, qml.line(colour, mm, aside=False)))
    return Look(qml.ruled("line", rules))


def fault_markers(layer: Layer, table: Table) -> Look:
    """Give each kind of fault its marker. The more road it cuts off, the larger it is."""
    rules = [
        (
            f"kind = '{kind}'",
            kind.capitalize(),
            qml.marker(colour, 3.2, 0.2, shape, sized_by=_BY_CUT_KM),
        )
        for kind, (colour, shape) in _FAULT_MARKERS.items()
    ]
    return Look(qml.ruled("marker", rules, layer.field("rank")), point_labels(_WORST_FAULTS))


def junction_dots(layer: Layer, table: Table) -> Look:
    """Draw the gates always, and the other junctions from close by."""
    rules = [
        (_CLOSE_BY, "Junction (zoom in)", qml.marker("#333333", 1.3, 0)),
        ("gate <> ''", "Gate at the edge", qml.marker("#009e73", 3, 0.3, "square")),
    ]
    return Look(qml.ruled("marker", rules))


def links_by_speed(layer: Layer, table: Table) -> Look:
    """Draw fast links wider, with arrows on one-way streets."""
    rules = [
        (condition, label, qml.line(colour, mm, aside=False))
        for condition, label, colour, mm in (
            ("speed_kmh < 35", "Under 35 km/h", BLUES[1], 0.25),
            ("speed_kmh >= 35 AND speed_kmh < 65", "35 – 65 km/h", BLUES[2], 0.45),
            ("speed_kmh >= 65", "Over 65 km/h", BLUES[4], 0.7),
        )
    ]
    one_way = (f"oneway = 'yes' AND {_CLOSE_BY}", "One-way (zoom in)", qml.arrows(BLUES[3]))
    return Look(qml.ruled("line", [*rules, one_way]))
