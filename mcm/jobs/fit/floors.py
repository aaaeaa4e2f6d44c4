"""The traffic that the counts show to pass each link and each junction."""

from __future__ import annotations

import numpy as np

from ...base.arrays import FloatArray, max_by, sum_by
from ...capacity.counted import Counted
from ...network.network import Network
from .groups import group_by
from .sites import Sites

_LEAST_FLOW = 1e-9  # So that a site with no fitted flow shares its count equally.


def counted_traffic(network: Network, sites: Sites, fitted_flows: FloatArray) -> Counted:
    """Where one count covers several links or junctions, share it as the fitted flows do."""
    flows = fitted_flows + _LEAST_FLOW
    on_streets = sites[~sites.at_junction]
    links = np.zeros(len(flows))
    if len(on_streets.row):
        shares = on_streets.shares(flows).tocoo()
        links = max_by(shares.col, shares.data * on_streets.vehicles[shares.row], len(flows))
    by_own_counts = _through_counted_sites(network, sites[sites.at_junction], flows)
    return Counted(np.maximum(_through_ends_of(network, links), by_own_counts), links)


def _through_ends_of(network: Network, links: FloatArray) -> FloatArray:
    """Give each junction the most of what comes, what leaves, and both ways of any one arm."""
    size = len(network.ids)
    arriving = sum_by(network.heads, links, size)
    leaving = sum_by(network.tails, links, size)
    ends = np.sort([network.tails, network.heads], axis=0)
    arm = group_by(*ends)
    both_ways = np.where(network.tails == network.heads, links, np.bincount(arm, links)[arm])
    busiest_arm = max_by(ends.ravel(), np.tile(both_ways, 2), size)
    through: FloatArray = np.max([arriving, leaving, busiest_arm], axis=0)
    return through


def _through_counted_sites(network: Network, sites: Sites, flows: FloatArray) -> FloatArray:
    """Give each junction of a counted site the share of its vehicles that pass there."""
    size = len(network.ids)
    junction_site = network.junctions.site
    counted_site = junction_site[network.heads[sites.link]]
    vehicles = sum_by(counted_site, sites.vehicles, size)[junction_site]
    entering = sum_by(counted_site, sites.flows(flows), size)[junction_site]
    arriving = sum_by(network.heads, flows, size)
    return vehicles * np.minimum(arriving / np.maximum(entering, _LEAST_FLOW), 1.0)
