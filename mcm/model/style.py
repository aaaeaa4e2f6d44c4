"""How a solution's layers are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..declarations.fields import DIVERTED, DQ, FIRM_PERCENT, FIXED_DQ, FLOW, LOST_H, VC
from ..declarations.layers import Layer, Look
from ..drawing import qml
from ..drawing.labels import no_labels, point_labels
from ..drawing.looks import within
from ..drawing.palette import BETTER, BLUES, COPING, HEAT, SIZES, bands, change_lines, classes
from .site_style import unless_sites_show
from .turn_style import lost_time_circles

if TYPE_CHECKING:
    from ..base.tables import Table

TOP_TEN = """if("site_lead" = 1 AND "site_rank" <= 10, "site_rank" || '. '
    || coalesce(nullif(array_first(string_to_array("name", ' / ')), '') || ' ', '')
    || '+' || format_number("site_dq", if("site_dq" < 10, 1, 0)), NULL)"""


def hotspot_circles(layer: Layer, table: Table) -> Look:
    """Draw each hotspot as large as its Δq, or its hours lost, and label the ten worst sites."""
    if LOST_H.key in table:
        return lost_time_circles(table)
    labelling = point_labels(unless_sites_show(TOP_TEN), "site_rank")
    circles = growth_circles()
    if "hot_pct" not in table:
        steps = classes(DQ, table, circles)
        return Look(qml.graduated(DQ, "marker", steps, small_on_top=True), labelling)
    rings = [qml.ring(colour, mm) for colour, mm in zip(HEAT, SIZES)]
    rules = [
        *within(bands(DQ, table, circles), f"hot_pct >= {FIRM_PERCENT}", "Firm, "),
        *within(bands(DQ, table, rings), f"hot_pct < {FIRM_PERCENT}", "Fragile, "),
    ]
    return Look(qml.ruled("marker", rules, largest_first=DQ), labelling)


def growth_circles() -> list[str]:
    """Give a circle for each class of Δq."""
    return [qml.marker(colour, mm, 0.3) for colour, mm in zip(HEAT, SIZES)]


def persisting_or_avoidable(layer: Layer, table: Table) -> Look:
    """Fill the hotspots that persist with re-routing, and draw the others as rings."""
    circles = [qml.marker(HEAT[2], mm, 0.3) for mm in SIZES[::2]]
    rings = [qml.ring(BETTER, mm) for mm in SIZES[::2]]
    rules = [
        *within(bands(FIXED_DQ, table, circles), "outcome = 'persists'", "Persists, "),
        *within(bands(FIXED_DQ, table, rings), "outcome = 'avoidable'", "Avoidable, "),
    ]
    return Look(qml.ruled("marker", rules, largest_first=FIXED_DQ), no_labels())


def junction_loads(layer: Layer, table: Table) -> Look:
    """Draw every junction by its share of capacity."""
    saturated = 1 + 1e-6
    steps = [
        (lower, upper, f"{words} of capacity", qml.marker(colour, mm, 0))
        for lower, upper, words, colour, mm in (
            (0, 0.25, "Under 25%", COPING[0], 0.7),
            (0.25, 0.5, "25 – 50%", COPING[1], 1.1),
            (0.5, 0.75, "50 – 75%", COPING[2], 1.4),
            (0.75, saturated, "75 – 100%", COPING[3], 1.7),
            (saturated, 1e12, "Over 100%", HEAT[2], 2.2),
        )
    ]
    return Look(qml.graduated(VC, "marker", steps, small_on_top=False))


def queue_bands(layer: Layer, table: Table) -> Look:
    """Draw the queues that grow and, thinner, the mean queues of the approaches that cope."""
    rules = [('"dq" > 0', "Growing queue, at the period's end", qml.band(HEAT[2], 1.5))]
    if (table["dq"] <= 0).any():
        coping = '"dq" <= 0 AND "queue_m" > @map_scale / 1000'  # Under a millimetre, it is a speck.
        rules.append((coping, "Mean queue, where it copes", qml.band(COPING[2], 1.1)))
    return Look(qml.ruled("line", rules, largest_last=DQ), no_labels(on_lines=True))


def link_flows(layer: Layer, table: Table) -> Look:
    """Draw links as wide as their flow. With re-routing, the diverted trips can be ticked too."""
    lines = [qml.line(colour, mm) for colour, mm in zip(BLUES, (0.12, 0.25, 0.45, 0.7, 1.0))]
    if DIVERTED.key not in table:
        return Look(qml.graduated(FLOW, "line", classes(FLOW, table, lines), small_on_top=False))
    (_, label, symbol), *busier = bands(FLOW, table, lines)
    least_bound = classes(FLOW, table, lines)[0][1]
    rules = [(f'"flow" <= {least_bound!r}', label, symbol), *busier]  # With the unused links.
    _little_change, *changes = change_lines(DIVERTED, table)
    diverted = qml.Group("TRUE", "Diverted by queues", changes, is_on=False)
    return Look(qml.ruled("line", rules, largest_last=FLOW, groups=[diverted]))
