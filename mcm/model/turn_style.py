"""How the junction model's results are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..declarations.fields import DQ, FIRM_PERCENT, FLOW, LOST_H, SATURATED_VC, VC
from ..declarations.layers import Field, Layer, Look
from ..drawing import qml
from ..drawing.labels import line_labels, point_labels
from ..drawing.looks import FIRST_STREET, within
from ..drawing.palette import BLUES, COPING, GROWTH, HEAT, SIZES, bands, classes
from ..drawing.qml import Rule
from .site_style import unless_sites_show

if TYPE_CHECKING:
    from ..base.tables import Table

CLOSE_SCALE = 2500  # From further away, a junction's turns are one blot.

_LABELLED_SITES = 10
_LABELLED_VC = 0.75
_KEY_MM = 3.4  # The size of a colour's circle in the legend.
_RIM_MM = 0.5
_TURN_WIDTHS_MM = (0.25, 0.4, 0.55, 0.75, 1.0)
_TURNS_ASIDE_MM = 3.2  # Clear of the widest approach.
# Side by side, as in lanes, or the turns of one approach would cover each other.
_LANE_SHIFT_MM = """if("turn" = 'right', 1.4, if("turn" = 'left', -1.4, 0))"""

_SITE_LABEL = """if("site_lead" = 1 AND "site_rank" <= {last_rank}, "site_rank" || '. '
    || {street} || format_number("site_lost", if("site_lost" < 10, 1, 0)) || ' h', NULL)"""
JUNCTION_LABEL = f"""if("rank" <= {_LABELLED_SITES}, "rank" || '. '
    || {FIRST_STREET} || format_number("lost_h", if("lost_h" < 10, 1, 0)) || ' h', NULL)"""
_APPROACH_LABEL = f"""if(@map_scale <= {CLOSE_SCALE} AND "vc" >= {_LABELLED_VC},
    round(100 * "vc") || '% ' || "los", NULL)"""


def lost_time_circles(table: Table) -> Look:
    """Draw each hotspot as large as its hours lost, in the colour of its Δq."""
    renderer = qml.ruled("marker", lost_time_rules(table, LOST_H), largest_first=LOST_H)
    return Look(renderer, point_labels(unless_sites_show(site_label(table)), "site_rank"))


def lost_time_rules(table: Table, lost: Field) -> list[Rule]:
    """Give the rules of those circles, for a field of hours lost."""
    rims = [qml.rim(mm + _RIM_MM) for mm in SIZES]
    rules = _named("Lost ", bands(lost, table, rims))
    size = _size_by_lost_time(table, lost)
    colours = (COPING[3], *GROWTH)
    circles = _by_growth(
        table, [qml.marker(colour, _KEY_MM, 0, sized_by=size) for colour in colours]
    )
    if "hot_pct" not in table:
        return rules + circles
    rings = _by_growth(table, [qml.ring(colour, _KEY_MM, sized_by=size) for colour in colours])
    rules += within(circles, f"hot_pct >= {FIRM_PERCENT}", "Firm. ")
    return rules + within(rings, f"hot_pct < {FIRM_PERCENT}", "Fragile. ")


def approach_saturations(layer: Layer, table: Table) -> Look:
    """Draw each approach by its share of capacity. From close by, label the busy ones."""
    steps = [
        (lower, upper, f"{words} of capacity", qml.line(colour, mm))
        for lower, upper, words, colour, mm in (
            (0, 0.5, "Under 50%", COPING[0], 0.12),
            (0.5, 0.75, "50 – 75%", COPING[1], 0.4),
            (0.75, SATURATED_VC, "75 – 90%", COPING[2], 0.6),
            (SATURATED_VC, 1, "90 – 100%", COPING[3], 0.8),
            (1, 1e12, "Over 100%", HEAT[1], 1.0),
        )
    ]
    renderer = qml.graduated(VC, "line", steps, small_on_top=False)
    return Look(renderer, line_labels(_APPROACH_LABEL))


def turn_flows(layer: Layer, table: Table) -> Look:
    """From close by, draw each turn that is used as an arrow as wide as its flow."""
    arrows = [
        qml.arrow(colour, mm, _TURNS_ASIDE_MM, _LANE_SHIFT_MM)
        for colour, mm in zip(BLUES, _TURN_WIDTHS_MM)
    ]
    rules = bands(FLOW, table, arrows)
    return Look(qml.ruled("line", rules, largest_last=FLOW, from_scale=CLOSE_SCALE))


def _by_growth(table: Table, symbols: list[str]) -> list[Rule]:
    coping = ('"dq" <= 0', "Saturated, but coping", symbols[0])
    return [coping, *_named("Queue ", bands(DQ, table, symbols[1:]))]


def _named(words: str, rules: list[Rule]) -> list[Rule]:
    """Say in each label what it measures, as QGIS would fold away the rules below a heading."""
    return [(condition, words + label, symbol) for condition, label, symbol in rules]


def _size_by_lost_time(table: Table, lost: Field) -> str:
    """Give an expression for the size of a feature's class."""
    sizes = [str(mm) for mm in SIZES]
    cases = [
        f'WHEN "{lost.key}" <= {upper!r} THEN {mm}'
        for _, upper, _, mm in classes(lost, table, sizes)
    ]
    return f"CASE {' '.join(cases)} END"


def site_label(table: Table) -> str:
    """Spell the labels of the layer's worst sites. Their ranks skip the sites with no hotspot."""
    worst_ranks = sorted(set(table["site_rank"].tolist()))[:_LABELLED_SITES]
    last_rank = max([_LABELLED_SITES, *worst_ranks])
    return _SITE_LABEL.format(last_rank=last_rank, street=FIRST_STREET)
