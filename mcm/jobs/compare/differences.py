"""The layers of a comparison: what changes at each hotspot and on each link."""

from __future__ import annotations

import numpy as np

from ...base.arrays import AnyArray, BoolArray, FloatArray
from ...base.tables import select, stack
from ...files.map_layers import MapLayer
from ...model.margins import noise_at_a_junction
from ...model.result import on_junctions, on_map
from ...model.tables import are_hotspots
from ...network.network import shapes_of
from .job import CHANGES, LINK_CHANGES
from .runs import Runs

_SAME = 0.01  # Of a queue's growth,
_SAME_HOURS = 0.05  # or of the hours lost.
_SHOWN_SHARE = 0.1  # Of the largest change in those.


def hotspot_differences(runs: Runs) -> MapLayer:
    """Give each junction that is a hotspot before or after, the largest change first.

    With turns the change is that in the hours lost, and any large one is listed too.
    """
    network = runs.after.network

    def padded(values: AnyArray) -> AnyArray:
        return np.pad(values, (0, len(network.ids) - len(values)))

    def changes_in(key: str) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        before = padded(runs.before.junctions[key])
        after = runs.after.junctions[key]
        return before, after, after - before, abs(after - before)

    table = dict(runs.after.junctions)
    table.update(zip(("dq_before", "dq_after", "dq_change", "dq_shift"), changes_in("dq")))
    was_hotspot = padded(are_hotspots(runs.before.junctions))
    is_hotspot = are_hotspots(runs.after.junctions)
    has_turns = runs.after.case.has_turns
    harm = "lost_h" if has_turns else "dq"
    before, after, change, shift = changes_in(harm)
    is_listed = was_hotspot | is_hotspot
    margin = _SAME * np.maximum(before, after)
    is_noise = np.zeros(len(shift), dtype=bool)
    if has_turns:
        margin = _SAME_HOURS * np.maximum(before, after)
        is_noise = shift <= noise_at_a_junction(runs.before, runs.after)
        table.update(lost_today=before, lost_after=after, lost_more=change, lost_shift=shift)
        is_listed |= (shift > _SHOWN_SHARE * shift.max()) & ~is_noise

    alike_change = runs.alike_after.junctions[harm] - padded(runs.alike_before.junctions[harm])
    table["change"] = _kind_of_change(was_hotspot, is_hotspot, change, alike_change, margin)
    table["change"][is_noise] = "same"
    rows = np.flatnonzero(is_listed & network.junctions.reported)
    rows = rows[np.argsort(-shift[rows], kind="stable")]
    ranked = {**select(table, rows), "rank": np.arange(1, len(rows) + 1)}
    return on_junctions(CHANGES, network, ranked, rows)


def _kind_of_change(
    was_hotspot: BoolArray,
    is_hotspot: BoolArray,
    change: FloatArray,
    alike_change: FloatArray,
    margin: FloatArray,
) -> AnyArray:
    ceased = was_hotspot & ~is_hotspot
    eased = (change < -margin) | (ceased & (change < 0))
    first_that_holds = {
        "new": is_hotspot & ~was_hotspot,
        "worse": change > margin,
        "same": ~eased,
        "starved": alike_change >= -np.where(ceased, 0.0, margin),
        "better": ~ceased,
    }
    return np.select(list(first_that_holds.values()), list(first_that_holds), "gone").astype(object)


def link_differences(runs: Runs) -> MapLayer:
    """Give the scenario's links, and then today's that it closes."""
    today = runs.before.network
    network = runs.after.network
    open_links = network.reported_links
    closed_links = np.setdiff1d(today.reported_links, network.links.original)

    original = network.links.original[open_links]
    is_added = original < 0
    open_rows = {
        **select(runs.after.links, open_links),
        "status": np.where(is_added, "added", "kept").astype(object),
        "before": np.where(is_added, 0.0, runs.before.flows.links[original]),
        "after": runs.after.flows.links[open_links],
    }
    closed_rows = {
        **select(runs.before.links, closed_links),
        "status": np.full(len(closed_links), "closed", dtype=object),
        "before": runs.before.flows.links[closed_links],
        "after": np.zeros(len(closed_links)),
    }
    table = stack([open_rows, closed_rows])
    table["change"] = table["after"] - table["before"]

    def make_wkb() -> list[bytes]:
        return shapes_of(network).link_wkb(open_links) + shapes_of(today).link_wkb(closed_links)

    return on_map(LINK_CHANGES, network, table, make_wkb)
