"""The tables of junctions and links that some flows give."""

from __future__ import annotations

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, sum_by
from ..base.tables import Table
from ..network.network import Network
from ..routing.interface import Flows
from ..solver.service import queue_growth
from .case import Case


def junction_table(case: Case, flows: Flows, period: float) -> Table:
    """Give the fields of every junction. Those that are not reported rank last."""
    network = case.network
    inflow = flows.inflow
    capacity = case.service.capacity(inflow)
    saturation = inflow / capacity
    growth = queue_growth(inflow, capacity)
    wait_minutes = case.service.wait_seconds(inflow, period) / 60
    rank = _ranks(network, growth, inflow.max(), tie_break=-saturation.round(7))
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
        **_site_fields(network, growth, inflow.max(), rank),
    }


def _site_fields(
    network: Network, growth: FloatArray, largest_inflow: float, rank: IntArray
) -> Table:
    site = network.junctions.site
    size = len(site)
    site_growth = sum_by(site, growth * network.junctions.reported, size)[site]

    best_rank = np.full(size, size + 1)
    np.minimum.at(best_rank, site, rank)
    leads = rank == best_rank[site]

    rank_by_site_growth = _ranks(network, site_growth, largest_inflow, tie_break=rank)
    lead_order = np.argsort(rank_by_site_growth[leads])
    site_rank = np.zeros(size, dtype=np.intp)
    site_rank[site[leads]] = np.argsort(lead_order) + 1
    return {
        "site": network.ids[site],
        "site_dq": site_growth,
        "site_rank": site_rank[site],
        "site_lead": leads.astype(np.intp),
    }


def _ranks(
    network: Network, growth: FloatArray, largest_inflow: float, tie_break: AnyArray
) -> IntArray:
    """Rank the junctions from 1, the fastest-growing queue first."""
    rounded_growth = (growth / largest_inflow).round(8)  # So that equal junctions tie.
    order = np.lexsort((tie_break, -rounded_growth, growth == 0, ~network.junctions.reported))
    return np.argsort(order) + 1


def hotspot_rows(junctions: Table, reported: BoolArray) -> IntArray:
    """Give the reported junctions that have a queue, in order of rank."""
    by_rank = np.argsort(junctions["rank"])
    is_hotspot = reported & (junctions["dq"] > 0)
    return by_rank[is_hotspot[by_rank]]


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
