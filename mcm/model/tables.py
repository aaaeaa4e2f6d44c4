"""The tables of junctions and links that some flows give."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, sum_by
from ..base.tables import Table
from ..capacity.service import FixedCapacity
from ..declarations.fields import SATURATED_VC
from ..network.network import Network
from ..routing.interface import Flows
from ..solver.service import queue_growth


def junction_table(network: Network, capacity: FloatArray, flows: Flows, period: float) -> Table:
    """Give the paper's fields of every junction. Those that are not reported rank last."""
    inflow = flows.inflow
    saturation = inflow / capacity
    growth = queue_growth(inflow, capacity)
    wait_minutes = FixedCapacity(capacity).wait_seconds(inflow, period) / 60
    rank = ranks(network, growth, inflow.max(), tie_break=-saturation.round(7))
    return {
        "jid": network.ids,
        "name": network.junctions.name,
        "rank": rank,
        "dq": growth,
        "generated": flows.starting,
        "inflow": inflow,
        "served": np.minimum(inflow, capacity),
        "capacity": capacity,
        "vc": saturation,
        "delay_min": np.where(growth > 0, wait_minutes, 0.0),
        **site_fields(network, growth, growth, inflow.max(), rank),
    }


def site_fields(
    network: Network, growth: FloatArray, harm: FloatArray, largest_inflow: float, rank: IntArray
) -> Table:
    """Give each junction its site's fields. Sites are ranked by the sum of some harm."""
    site = network.junctions.site
    size = len(site)
    site_growth = sum_by(site, growth * network.junctions.reported, size)[site]
    site_harm = sum_by(site, harm * network.junctions.reported, size)[site]

    best_rank = np.full(size, size + 1)
    np.minimum.at(best_rank, site, rank)
    leads = rank == best_rank[site]

    rank_by_site_harm = ranks(network, site_harm, largest_inflow, tie_break=rank)
    lead_order = np.argsort(rank_by_site_harm[leads])
    site_rank = np.zeros(size, dtype=np.intp)
    site_rank[site[leads]] = np.argsort(lead_order) + 1
    return {
        "site": network.ids[site],
        "site_dq": site_growth,
        "site_rank": site_rank[site],
        "site_lead": leads.astype(np.intp),
    }


def ranks(
    network: Network, harm: FloatArray, largest_inflow: float, tie_break: AnyArray
) -> IntArray:
    """Rank the junctions from 1, by their queue growth or their hours lost."""
    rounded_harm = (harm / largest_inflow).round(8)  # So that equal junctions tie.
    order = np.lexsort((tie_break, -rounded_harm, harm == 0, ~network.junctions.reported))
    return np.argsort(order) + 1


def hotspot_rows(junctions: Table, reported: BoolArray) -> IntArray:
    """Give the reported hotspots, in order of rank."""
    by_rank = np.argsort(junctions["rank"])
    return by_rank[(reported & are_hotspots(junctions))[by_rank]]


def are_hotspots(junctions: Table) -> BoolArray:
    """Mark the junctions that have a growing queue; or, with turns, that are nearly saturated."""
    marked: BoolArray = (
        junctions["vc"] >= SATURATED_VC if "lost_h" in junctions else junctions["dq"] > 0
    )
    return marked


def site_leads(hotspots: Table) -> IntArray:
    """Give the row of each site's first hotspot, in order of the sites' rank."""
    leads = np.flatnonzero(hotspots["site_lead"])
    return leads[np.argsort(hotspots["site_rank"][leads])]


def link_table(network: Network, flow: FloatArray) -> Table:
    """Give the fields of every link."""
    return {
        "from_jid": network.ids[network.tails],
        "to_jid": network.ids[network.heads],
        "name": network.links.name,
        "seconds": network.seconds,
        "length_m": network.links.length_m,
        "flow": flow,
    }
