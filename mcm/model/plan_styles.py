"""How the layers of the planner's questions are drawn: each one's renderer and labels."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Callable

from ..declarations import plan_fields as declared
from ..declarations.fields import Layer
from ..drawing import qml
from ..drawing.palette import BETTER, BLUES, HEAT, SIZES, WORSE, bands, change_lines

if TYPE_CHECKING:
    from ..base.tables import Table

_GREY = "#8a8f98"
_STREET = """coalesce(nullif(array_first(string_to_array("name", ' / ')), '') || ': ', '')"""


def _changes(table: Table) -> tuple[str, str]:
    rules = [
        ("change = 'same'", "Same", qml.marker(_GREY, 2, 0.2)),
        ("change = 'starved'", "Eased only by stranding", qml.ring(_GREY, 3)),
    ]
    for word, symbol in (
        ("new", lambda mm: qml.marker(HEAT[3], 1.2 * mm, 0.3, "diamond")),
        ("worse", lambda mm: qml.marker(WORSE, mm, 0.3)),
        ("better", lambda mm: qml.marker(BETTER, mm, 0.3)),
        ("gone", lambda mm: qml.ring(BETTER, mm)),
    ):
        own = bands(declared.DQ_SHIFT, table, [symbol(mm) for mm in SIZES[::2]])
        rules += [(f"change = '{word}' AND {x}", f"{word.capitalize()}, {y}", z) for x, y, z in own]
    label = f"""if("rank" <= 8 AND "change" <> 'same', {_STREET}
        || if("dq_change" > 0, '+', '') || format_number("dq_change", 0), NULL)"""
    return qml.ruled("marker", rules, declared.DQ_SHIFT), qml.labels(label)


def _link_changes(table: Table) -> tuple[str, str]:
    closed = ("status = 'closed'", "Closed", qml.line("#000000", 1.6, aside=False))
    added = ("status = 'added'", "Added", qml.line("#009e73", 0.6, aside=False))
    return change_lines(declared.FLOW_CHANGE, table, closed, added), ""


def _upgrades(table: Table) -> tuple[str, str]:
    greens = ("#c7e9c0", "#a1d99b", "#5bb86a", "#238b45", "#00502a")
    symbols = [qml.marker(colour, mm, 0.3) for colour, mm in zip(greens, SIZES)]
    rules = [
        *((x, f"Saves {y}", z) for x, y, z in bands(declared.SITE_SAVED, table, symbols)),
        ("site_saved = 0", "Saves nothing", qml.marker(_GREY, 2, 0.2)),
        ("site_saved < 0", "Costs time", qml.marker(WORSE, 3.2, 0.2, "triangle")),
        ("site_saved IS NULL", "Not tried", qml.marker(_GREY, 2, 0.2, "square")),
    ]
    rules = [(f"site_lead = 1 AND {x}", y, z) for x, y, z in rules]
    label = f"""if("site_lead" = 1 AND "rank" <= 8, "rank" || '. ' || {_STREET}
        || format_number("site_saved", 0) || ' h', NULL)"""
    return qml.ruled("marker", rules, declared.SITE_SAVED), qml.labels(label)


def _moves(table: Table) -> tuple[str, str]:
    symbols = [qml.line(WORSE, mm, aside=False) + qml.arrows(WORSE) for mm in (0.2, 0.45, 0.9)]
    rules = [
        (f"rank <= 10 AND {x}", f"Of the top ten: {y}", z)
        for x, y, z in bands(declared.MOVED, table, symbols)
    ]
    return qml.ruled("line", rules), ""


def _caught(table: Table) -> tuple[str, str]:
    symbols = [qml.line(colour, mm) for colour, mm in zip(BLUES, (0.15, 0.4, 0.7, 1.1, 1.6))]
    return qml.ruled("line", bands(declared.CAUGHT, table, symbols)), ""


def _approaches(table: Table) -> tuple[str, str]:
    symbol = qml.line(HEAT[2], 1.6, aside=False) + qml.arrows(HEAT[4])
    label = """format_number("share_pct", 0) || '%'"""
    return qml.ruled("line", [("TRUE", "Approach", symbol)]), qml.labels(label, on_lines=True)


def _ends(colour: str, shape: str, table: Table) -> tuple[str, str]:
    symbols = [qml.marker(colour, mm, 0, shape) for mm in (0.5, 1.1, 1.8)]
    return qml.ruled("marker", bands(declared.END_TRIPS, table, symbols)), ""


def _room(symbol: Callable[[str, float], str], kind: str, table: Table) -> tuple[str, str]:
    rules = [
        ("spills = 0", "Has room", symbol(BETTER, 0.6)),
        ("spills = 1 AND spill_min >= 15", "Full after 15 min or more", symbol(HEAT[0], 0.8)),
        (
            "spills = 1 AND spill_min >= 5 AND spill_min < 15",
            "Full in 5 – 15 min",
            symbol(HEAT[2], 1),
        ),
        ("spills = 1 AND spill_min < 5", "Full in under 5 min", symbol(HEAT[4], 1.2)),
    ]
    return qml.ruled(kind, rules), ""


PLAN_STYLES: dict[Layer, Callable[..., tuple[str, str]]] = {
    declared.CHANGES: _changes,
    declared.LINK_CHANGES: _link_changes,
    declared.UPGRADES: _upgrades,
    declared.CHOSEN: lambda _: (
        qml.ruled("marker", [("TRUE", "Chosen", qml.ring("#000000", 10))]),
        "",
    ),
    declared.MOVES: _moves,
    declared.CATCHMENT_LINKS: _caught,
    declared.APPROACHES: _approaches,
    declared.TRIP_ORIGINS: partial(_ends, "#009e73b0", "circle"),
    declared.TRIP_ENDS: partial(_ends, "#cc79a7b0", "square"),
    declared.ROOM: partial(_room, lambda colour, size: qml.marker(colour, 4 * size, 0.3), "marker"),
    declared.QUEUES: partial(_room, qml.line, "line"),
}
