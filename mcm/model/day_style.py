"""How a day is drawn: a period while the Temporal Controller is on, and otherwise the means."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..declarations.fields import DQ, LOST_H
from ..declarations.layers import Field, Layer, Look
from ..drawing import qml
from ..drawing.labels import point_labels
from ..drawing.looks import is_on_map, within
from ..drawing.palette import bands
from .style import TOP_TEN, growth_circles
from .turn_style import JUNCTION_LABEL, lost_time_rules, site_label

if TYPE_CHECKING:
    from ..base.tables import Table

_NOT_PLAYING = "@map_start_time IS NULL"
# As text, since the controller's times may be in UTC while a layer's are local.
_NOW = "format_date(@map_start_time, 'yyyy-MM-ddTHH:mm:ss')"
_TOP_TEN_MEANS = TOP_TEN.replace('"site_lead" = 1 AND ', "").replace("site_", "")


def period_circles(layer: Layer, table: Table) -> Look:
    """Draw one period at a time. With neither the controller nor the means, draw the worst."""
    has_turns = LOST_H.key in table
    harm = LOST_H if has_turns else DQ
    means_show = is_on_map("means", "Mean queue growth")
    at_rest = f"""NOT {means_show} AND "begins" = '{_worst_period(table, harm)}'"""
    shown = f'if({_NOT_PLAYING}, {at_rest}, "begins" <= {_NOW} AND {_NOW} < "ends")'
    label = site_label(table) if has_turns else TOP_TEN
    renderer = _circles(table, harm, shown)
    return Look(renderer, point_labels(label, "site_rank"), qml.timed("begins", "ends"))


def mean_circles(layer: Layer, table: Table) -> Look:
    """Draw the means in the periods' classes, which the peaks decide, unless the day plays."""
    has_turns = LOST_H.key in table
    peaks = {DQ.key: table["peak_dq"]}
    harm = DQ
    if has_turns:
        harm = layer.field("mean_lost")
        peaks[harm.key] = table["peak_lost"]
    label = f"{JUNCTION_LABEL} || ' in all'" if has_turns else _TOP_TEN_MEANS
    return Look(_circles(peaks, harm, _NOT_PLAYING), point_labels(label), qml.redrawn_in_time())


def _circles(table: Table, harm: Field, shown: str) -> str:
    rules = bands(DQ, table, growth_circles()) if harm is DQ else lost_time_rules(table, harm)
    return qml.ruled("marker", within(rules, shown), largest_first=harm)


def _worst_period(table: Table, harm: Field) -> str:
    totals = {
        begins: table[harm.key][table["begins"] == begins].sum() for begins in set(table["begins"])
    }
    return str(max(sorted(totals), key=totals.__getitem__, default=""))
