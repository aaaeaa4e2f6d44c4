"""Streets for access only: a trip may start or end among them, and does not cut through.

So a trip enters them as seldom as it can: never, unless it ends there or has no other way.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..base.arrays import BoolArray
from ..base.messages import Note, note, warning
from .network import Network


def entry_links(network: Network) -> BoolArray:
    """Mark the links for access only that start on a road which is open to all."""
    access_only = network.links.access_only
    if not access_only.any():
        return access_only
    size = len(network.ids)
    open_tails = network.tails[~access_only]
    open_heads = network.heads[~access_only]
    open_links = coo_matrix((np.ones(len(open_tails)), (open_tails, open_heads)), (size, size))
    part_count, part = connected_components(open_links, connection="weak")

    # Open roads that meet such streets at just one junction lead nowhere else, as a cul-de-sac
    # within an estate does. Passing it is no new entry.
    contacts = np.union1d(network.tails[access_only], network.heads[access_only])
    leads_elsewhere = np.bincount(part[contacts], minlength=part_count) > 1
    on_open_road = np.bincount(open_heads, minlength=size) > 0
    is_entrance = on_open_road & leads_elsewhere[part]
    enters: BoolArray = access_only & is_entrance[network.tails]
    return enters


def access_notes(network: Network, *, avoided: bool) -> list[Note]:
    """Say how many links are for access only, and whether the drivers heed that."""
    count = int(network.links.access_only.sum())
    if not count:
        return []
    if not avoided:
        template = (
            "{count:# link is|# links are} for access only, which local search does not heed."
        )
        return [warning(template, count=count)]
    template = (
        "{count:# link is|# links are} for access only. Trips start and end there, and cut "
        "through only if they have no other way."
    )
    return [note(template, count=count)]
