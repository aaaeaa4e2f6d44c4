"""How much of a passage along some chosen roads each of their links makes up."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from ..base.arrays import FloatArray, IntArray, max_by
from ..geometry.plane import Plane
from ..network.choosing import ChosenLinks
from ..network.network import Network
from ..routing.ticks import search_matrix

_SHORTEST = 1e-6  # So that a link of no length still joins its ends.
_OPPOSITE = -0.85  # The cosine of about 150°.


def stretch_count(network: Network, links: IntArray) -> int:
    """Count the separate parts that some links form."""
    part = _parts(len(network.ids), network.tails[links], network.heads[links])
    return len(np.unique(part[network.tails[links]]))


def passage_shares(network: Network, chosen: ChosenLinks) -> FloatArray:
    """Give each link a share, so that those from one end of a stretch to the other add up to 1."""
    links = np.flatnonzero(chosen.links)
    whole_length = network.links.length_m if network.shapes else network.seconds
    length = np.maximum((whole_length * chosen.length_share)[links], _SHORTEST)
    tails, heads = _joined_ends(network, links)
    size = max(tails.max(), heads.max()) + 1
    matrix = search_matrix(size, tails, heads, length)
    stretch = _parts(size, tails, heads)

    # A stretch's end is the node that is farthest from any one of its nodes.
    from_end = np.zeros(size)
    for _ in range(2):
        farthest = np.flatnonzero(from_end == max_by(stretch, from_end, size)[stretch])
        starts = farthest[np.unique(stretch[farthest], return_index=True)[1]]
        from_end = dijkstra(matrix, directed=False, indices=starts, min_only=True)
    full_length = max_by(stretch, from_end, size)[stretch[tails]]
    headway = np.abs(from_end[heads] - from_end[tails])

    shares = np.zeros(len(network.tails))
    shares[links] = np.divide(headway, full_length, out=np.ones(len(links)), where=full_length > 0)
    return shares


def _joined_ends(network: Network, links: IntArray) -> tuple[IntArray, IntArray]:
    """Give nodes to some links' ends. Two share one only if traffic goes on without a U-turn.

    So each direction is a stretch of its own, and has its own length.
    """
    count = len(links)
    tails = network.tails[links]
    heads = network.heads[links]
    shape = (count, len(network.ids))
    arrives = csr_matrix((np.ones(count), (np.arange(count), heads)), shape)
    leaves = csr_matrix((np.ones(count), (np.arange(count), tails)), shape)
    first, second = (arrives @ leaves.T).nonzero()
    turns_back = heads[second] == tails[first]
    if network.shapes:  # The other carriageway may end at another junction.
        metres = Plane(network.shapes.degrees).metres(network.shapes.degrees)
        course = metres[heads] - metres[tails]
        course /= np.maximum(np.hypot(*course.T), _SHORTEST)[:, None]
        one_way = ~network.shapes.two_way[network.shapes.vertex_start[links]]
        are_opposed = (course[first] * course[second]).sum(axis=1) < _OPPOSITE
        turns_back |= one_way[first] & one_way[second] & are_opposed
    node = _parts(2 * count, count + first[~turns_back], second[~turns_back])
    return node[:count], node[count:]


def _parts(size: int, tails: IntArray, heads: IntArray) -> IntArray:
    matrix = csr_matrix((np.ones(len(tails)), (tails, heads)), (size, size))
    part: IntArray = connected_components(matrix, directed=False)[1]
    return part
