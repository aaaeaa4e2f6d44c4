"""The tables of junctions and links that a solved state gives."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, sum_by
from ..base.tables import Table
from ..network.network import Network
from ..routing.interface import Flows

HOTSPOT_SHARE = 1e-6  # Of capacity: a smaller Δq is rounding error.


def queue_growth(inflow: FloatArray, capacity: FloatArray) -> FloatArray:
    """Give Δq, with none for rounding error."""
    return np.where(inflow / capacity > 1 + HOTSPOT_SHARE, inflow - capacity, 0.0)


def junction_table(
    network: Network, flows: Flows, capacity: FloatArray, period: float, reported: BoolArray
) -> Table:
    """Give the fields of every junction. Those that are not reported rank last."""
    inflow, roads = flows.inflow, network._map
    load, growth = inflow / capacity, queue_growth(inflow, capacity)

    def ranks(amount: FloatArray, then: AnyArray) -> IntArray:
        # Rounded, so that equal junctions keep the network's order.
        keys = (then, -(amount / inflow.max()).round(8), amount == 0, ~reported)
        return np.argsort(np.lexsort(keys)) + 1

    rank = ranks(growth, -load.round(7))
    site = roads.site if roads else np.arange(len(inflow))
    site_growth = sum_by(site, growth * reported, len(site))[site]
    best = np.full(len(site), len(site) + 1)
    np.minimum.at(best, site, rank)
    lead = rank == best[site]
    site_rank = np.zeros(len(site), dtype=np.intp)
    site_rank[site[lead]] = np.argsort(np.argsort(ranks(site_growth, rank)[lead])) + 1
    return {
        "jid": network.ids,
        "name": roads.junction_name if roads else _blank(len(inflow)),
        "rank": rank,
        "dq": growth,
        "generated": flows.starting,
        "inflow": inflow,
        "served": np.minimum(inflow, capacity),
        "capacity": capacity,
        "vc": load,
        # A queue grows steadily, so the average vehicle meets half of its final length.
        "delay_min": growth / capacity * period / 2,
        "site": network.ids[site],
        "site_dq": site_growth,
        "site_rank": site_rank[site],
        "site_lead": lead.astype(np.intp),
    }


def hotspot_rows(junctions: Table, reported: BoolArray) -> IntArray:
    """Give the reported junctions that have a queue, in order of rank."""
    ranked = np.argsort(junctions["rank"])
    return ranked[(reported & (junctions["dq"] > 0))[ranked]]


def site_leads(hotspots: Table) -> IntArray:
    """Give the row of each site's first hotspot, in order of the sites' rank."""
    leads = np.flatnonzero(hotspots["site_lead"])
    return leads[np.argsort(hotspots["site_rank"][leads])]


def link_table(network: Network, flow: FloatArray) -> Table:
    """Give the fields of every link."""
    roads = network._map
    return {
        "from_jid": network.ids[network.tails],
        "to_jid": network.ids[network.heads],
        "name": roads.link_name if roads else _blank(len(flow)),
        "seconds": network.seconds,
        "length_m": roads.length_m if roads else np.full(len(flow), np.nan),
        "flow": flow,
    }


def _blank(count: int) -> AnyArray:
    return np.full(count, "", dtype=object)
