"""How the worst sites are drawn: one numbered circle each, alike in both junction models."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..declarations.fields import FIRM_PERCENT, SATURATED_VC
from ..declarations.layers import Layer, Look
from ..drawing import qml
from ..drawing.labels import point_labels
from ..drawing.looks import is_on_map
from ..drawing.palette import COPING, GROWTH, bands

if TYPE_CHECKING:
    from ..base.tables import Table

_NUMBERED_SITES = 20
_NAMED_SITES = 10
_ALL_NAMED_SCALE = 25_000
_KEY_MM = 3.8  # The size of a circle in the legend.
_DARK = "#1e1e1e"
_WHITE = "#ffffff"
_INK_ON_GROWTH = (_DARK, _DARK, _WHITE, _WHITE)

# How much larger than its stated scale a map is: Web Mercator everywhere, and degrees northwards.
_STRETCH = """CASE WHEN @map_crs = 'EPSG:3857'
    THEN with_variable('e', exp(y(@map_extent_center) / 6378137), (@e + 1 / @e) / 2)
    WHEN @map_units = 'degrees' THEN cos(radians(y(@map_extent_center))) ELSE 1 END"""
_APART_MM = f'1000 * "apart_m" / @map_scale * {_STRETCH}'
# Half covered by a worse site, 20 would read as 2.
_NUMBER = f"""if("site_rank" <= {_NUMBERED_SITES} AND coalesce({_APART_MM} > 4, TRUE),
    to_string("site_rank"), ' ')"""
_STREET = """coalesce(array_first(string_to_array("name", ' / ')), '')"""
_HOURS = """format_number("site_lost", if("site_lost" < 10, 1, 0)) || ' h lost'"""
_GROWTH = """'+' || format_number("site_dq", if("site_dq" < 10, 1, 0)) || ' veh/h'"""
_SATURATION = """floor(100 * "vc") || '% of capacity'"""


def site_circles(layer: Layer, table: Table) -> Look:
    """Draw each site with its rank, as large as its hours lost, in the colour of its Δq."""
    most_hours = float(table["site_lost"].max(initial=0)) or 1.0
    least_mm = f'if("site_rank" <= {_NUMBERED_SITES}, 4.4, 2)'
    size = f'{least_mm} + 3.6 * sqrt(min("site_lost" / {most_hours!r}, 1))'

    def circle(colour: str, ink: str) -> str:
        return qml.marker(colour, _KEY_MM, 0.3, sized_by=size) + qml.numeral(ink, _NUMBER)

    growing = bands(layer.field("site_dq"), table, list(map(circle, GROWTH, _INK_ON_GROWTH)))
    rules = [(condition, f"Queue: {label}", symbol) for condition, label, symbol in growing]
    rules.reverse()
    nearly_full = f'"site_dq" <= 0 AND "vc" >= {SATURATED_VC}'
    has_room = f'"site_dq" <= 0 AND "vc" < {SATURATED_VC}'
    rules.append((nearly_full, f"Copes, at {SATURATED_VC:.0%} or more", circle(COPING[3], _WHITE)))
    rules.append((has_room, "Copes, with room", circle(COPING[1], _DARK)))
    if "hot_pct" in table:
        hollow = qml.rim(_KEY_MM - 1.2, sized_by=f"{size} - 1.6")
        fragile = f'"site_dq" > 0 AND "hot_pct" < {FIRM_PERCENT}'
        rules.append((fragile, "Hollow: fragile", hollow + qml.numeral(_DARK, _NUMBER)))
    renderer = qml.ruled("marker", rules, largest_first=layer.field("site_rank"))
    return Look(renderer, point_labels(_site_label(table), "site_rank"))


def unless_sites_show(label: str) -> str:
    """Give a hotspot's label only on a map without the layer of sites, which would repeat it."""
    return f"if({is_on_map('sites', 'Worst sites')}, NULL, {label})"


def _site_label(table: Table) -> str:
    figures = f'if("site_dq" > 0, {_GROWTH}, {_SATURATION})'
    if "control" in table:  # With turns, the hours decide the rank.
        figures = f"""{_HOURS} || if("site_dq" > 0, ', ' || {_GROWTH}, '')"""
    text = f""""site_rank" || '. ' || {_STREET} || '\\n' || {figures}"""
    return f'if("site_rank" <= {_NAMED_SITES} OR @map_scale < {_ALL_NAMED_SCALE}, {text}, NULL)'
