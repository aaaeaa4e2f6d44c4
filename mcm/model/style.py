"""How each result layer is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..declarations.fields import (
    CHECK_LAYERS,
    DIVERTED,
    DQ,
    FAULTS,
    FIRM_PERCENT,
    FIXED_DQ,
    FIXED_HOTSPOTS,
    FLOW,
    HOTSPOTS,
    JUNCTIONS,
    NETWORK_JUNCTIONS,
    VC,
    Layer,
)
from ..declarations.study_fields import (
    MEAN_HOTSPOTS,
    ONSETS,
    PERIOD_HOTSPOTS,
    SIMULATED_HOTSPOTS,
    SIMULATED_JUNCTIONS,
)
from ..drawing import qml
from ..drawing.palette import BETTER, BLUES, HEAT, SIZES, bands, change_lines, classes
from .plan_styles import PLAN_STYLES

if TYPE_CHECKING:
    from ..base.tables import Table

STYLE_NAME = "Congestion Hotspots"

_TOP_TEN = """if("site_lead" = 1 AND "site_rank" <= 10, "site_rank" || '. '
    || coalesce(nullif(array_first(string_to_array("name", ' / ')), '') || ' ', '')
    || '+' || format_number("site_dq", if("site_dq" < 10, 1, 0)), NULL)"""
_MEAN = _TOP_TEN.replace('"site_lead" = 1 AND ', "").replace("site_", "")
_BOTH = """if("rank" <= 10, format_number("dq", 0) || ' ± ' || format_number("dq_ci", 0)
    || ' (model ' || format_number("model_dq", 0) || ')', NULL)"""
_WORST_FAULTS = """if("rank" <= 10 AND "cut_km" > 0,
    "rank" || '. ' || "kind" || ', ' || format_number("cut_km", 1) || ' km', NULL)"""
_FAULT_MARKERS = {
    "unreadable value": ("#777777", "square"),
    "one-way trap": ("#e69f00", "triangle"),
    "island": ("#cc79a7", "circle"),
    "crossing": ("#000000", "cross_fill"),
    "near miss": ("#d55e00", "diamond"),
}


def layer_style(layer: Layer, table: Table) -> str:
    """Give a layer's style as QML, with classes that fit its values."""
    fields = layer.fields_in(table)
    if layer in CHECK_LAYERS:
        return _check_style(layer)
    if layer.geometry == "None":
        return qml.style(fields, "")
    if layer in PLAN_STYLES:
        return qml.style(fields, *PLAN_STYLES[layer](table))
    if layer is FIXED_HOTSPOTS:
        return _outcome_style(table)
    if "diverted" in table:
        return qml.style(fields, change_lines(DIVERTED, table))
    if layer is ONSETS:
        return _onset_style()
    labels = {
        HOTSPOTS: _TOP_TEN,
        PERIOD_HOTSPOTS: _TOP_TEN,
        SIMULATED_HOTSPOTS: _BOTH,
        MEAN_HOTSPOTS: _MEAN,
    }
    if layer in labels:
        symbols = [qml.marker(colour, mm, 0.3) for colour, mm in zip(HEAT, SIZES)]
        renderer = qml.graduated(DQ, "marker", classes(DQ, table, symbols), small_on_top=True)
        if "hot_pct" in table:
            renderer = _firm_or_fragile(table, symbols)
        timing = qml.timed("begins", "ends") if layer is PERIOD_HOTSPOTS else ""
        return qml.style(fields, renderer, qml.labels(labels[layer]), timing)
    if layer in (JUNCTIONS, SIMULATED_JUNCTIONS):
        bounds = (0, 0.25, 0.5, 0.75, 1 + 1e-6, 1e12)
        names = ("Under 25%", "25 – 50%", "50 – 75%", "75 – 100%", "Over 100%")
        colours = ("#c9c9c9", *HEAT[:3], HEAT[4])
        symbols = [
            qml.marker(colour, mm, 0) for colour, mm in zip(colours, (0.7, 1.1, 1.4, 1.7, 2))
        ]
        steps = list(zip(bounds, bounds[1:], (f"{name} of capacity" for name in names), symbols))
        return qml.style(fields, qml.graduated(VC, "marker", steps, small_on_top=False))
    symbols = [qml.line(colour, mm) for colour, mm in zip(BLUES, (0.12, 0.25, 0.45, 0.7, 1.0))]
    renderer = qml.graduated(FLOW, "line", classes(FLOW, table, symbols), small_on_top=False)
    return qml.style(fields, renderer)


def _firm_or_fragile(table: Table, symbols: list[str]) -> str:
    """Fill the firm hotspots, and draw the fragile ones as rings."""
    rings = [qml.ring(colour, mm) for colour, mm in zip(HEAT, SIZES)]
    rules = [
        (f"{test} AND {condition}", f"{word}, {label}", symbol)
        for word, test, own in (
            ("Firm", f"hot_pct >= {FIRM_PERCENT}", symbols),
            ("Fragile", f"hot_pct < {FIRM_PERCENT}", rings),
        )
        for condition, label, symbol in bands(DQ, table, own)
    ]
    return qml.ruled("marker", rules, largest_first=DQ)


def _outcome_style(table: Table) -> str:
    rules = [
        (f"outcome = '{word}' AND {condition}", f"{word.capitalize()}, {label}", symbol)
        for word, symbols in (
            ("persists", [qml.marker(HEAT[2], mm, 0.3) for mm in SIZES[::2]]),
            ("avoidable", [qml.ring(BETTER, mm) for mm in SIZES[::2]]),
        )
        for condition, label, symbol in bands(FIXED_DQ, table, symbols)
    ]
    renderer = qml.ruled("marker", rules, largest_first=FIXED_DQ)
    return qml.style(FIXED_HOTSPOTS.fields_in(table), renderer)


def _onset_style() -> str:
    rules = [
        (f"onset_pct >= {low} AND onset_pct < {high}", label, qml.marker(colour, mm, 0.2))
        for low, high, label, colour, mm in (
            (-1e9, 0, "Saturated already", "#8a8f98", 2.4),
            (0, 10, "At under 10% more trips", HEAT[4], 4.0),
            (10, 25, "At 10 – 25% more", HEAT[2], 3.2),
            (25, 50, "At 25 – 50% more", HEAT[1], 2.4),
            (50, 1e9, "At over 50% more", HEAT[0], 1.8),
        )
    ]
    return qml.style(ONSETS.fields, qml.ruled("marker", rules))


def _check_style(layer: Layer) -> str:
    if layer is FAULTS:
        rules = [
            (f"kind = '{kind}'", kind.capitalize(), qml.marker(colour, 3.2, 0.2, shape))
            for kind, (colour, shape) in _FAULT_MARKERS.items()
        ]
        return qml.style(layer.fields, qml.ruled("marker", rules), qml.labels(_WORST_FAULTS))
    if layer is NETWORK_JUNCTIONS:
        rules = [
            ("@map_scale < 25000", "Junction (zoom in)", qml.marker("#333333", 1.3, 0)),
            ("gate <> ''", "Gate at the edge", qml.marker("#009e73", 3, 0.3, "square")),
        ]
        return qml.style(layer.fields, qml.ruled("marker", rules))
    rules = []
    for bounds, label, colour, mm in (
        ("speed_kmh < 35", "Under 35 km/h", BLUES[1], 0.25),
        ("speed_kmh >= 35 AND speed_kmh < 65", "35 – 65 km/h", BLUES[2], 0.45),
        ("speed_kmh >= 65", "Over 65 km/h", BLUES[4], 0.7),
    ):
        rules.append((bounds, label, qml.line(colour, mm, aside=False)))
    rules.append(
        ("oneway = 'yes' AND @map_scale < 25000", "One-way (zoom in)", qml.arrows(BLUES[3]))
    )
    return qml.style(layer.fields, qml.ruled("line", rules))
