"""The layers of a comparison: what changes at each hotspot and on each link."""

from __future__ import annotations

import numpy as np

from ...base.arrays import AnyArray, FloatArray
from ...base.tables import select, stack
from ...files.map_layers import MapLayer
from ...model.result import on_junctions, on_map
from ...network.network import shapes_of
from .job import CHANGES, LINK_CHANGES
from .runs import Runs

_SAME = 0.01  # Of a queue's growth.


def hotspot_differences(runs: Runs) -> MapLayer:
    """Give each junction that is a hotspot before or after, the largest change first."""
    network = runs.after.network
    after = runs.after.junctions["dq"]
    new_junctions = len(network.ids) - len(runs.before.network.ids)
    before = np.pad(runs.before.junctions["dq"], (0, new_junctions))
    alike_before = np.pad(runs.alike_before.junctions["dq"], (0, new_junctions))
    alike_after = runs.alike_after.junctions["dq"]
    shift = abs(after - before)
    table = {
        **runs.after.junctions,
        "change": _kind_of_change(before, after, alike_before, alike_after),
        "dq_before": before,
        "dq_after": after,
        "dq_change": after - before,
        "dq_shift": shift,
    }
    ever_hotspot = (before > 0) | (after > 0)
    rows = np.flatnonzero(ever_hotspot & network.junctions.reported)
    rows = rows[np.argsort(-shift[rows], kind="stable")]
    ranked = {**select(table, rows), "rank": np.arange(1, len(rows) + 1)}
    return on_junctions(CHANGES, network, ranked, rows)


def _kind_of_change(
    before: FloatArray, after: FloatArray, alike_before: FloatArray, alike_after: FloatArray
) -> AnyArray:
    margin = _SAME * np.maximum(before, after)
    has_queue = after > 0
    eased = (after < before - margin) | ~has_queue
    no_better_than_alike = alike_after >= alike_before - np.where(has_queue, margin, 0.0)
    first_that_holds = {
        "new": before == 0,
        "worse": after > before + margin,
        "same": ~eased,
        "starved": no_better_than_alike,
        "better": has_queue,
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
