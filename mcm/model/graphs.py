"""From a network to the graph that routing searches."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ..base.arrays import FloatArray, IntArray
from ..junctions.layout import JunctionLayout
from ..junctions.passages import NOWHERE
from ..network.access import entry_links
from ..network.network import Network
from ..routing.graph import Graph, TurnGraph
from ..solver.carrying import matching

_LEAD_IN_SECONDS = 0.001  # Whole ticks, so that a link's time is rounded as if it were one edge.


def junction_graph(network: Network, link_costs: FloatArray) -> Graph:
    """Make the paper's graph: a junction is a node and a queue, and a link is an edge.

    A link with a lane drop is two edges: a lead-in to the drop, and its own from there on.
    So its flow is what passes the drop.
    """
    narrowed = network.links.with_a_drop
    drops = network.links.drop[narrowed]
    own_tails = network.tails.copy()
    own_tails[narrowed] = drops
    own_seconds = link_costs.copy()
    own_seconds[narrowed] = np.maximum(link_costs[narrowed] - _LEAD_IN_SECONDS, 0.0)

    heads = np.concatenate([network.heads, drops])
    junctions = np.arange(len(network.ids))
    return Graph(
        size=len(junctions),
        tail=np.concatenate([own_tails, network.tails[narrowed]]),
        head=heads,
        seconds=np.concatenate([own_seconds, np.full(len(narrowed), _LEAD_IN_SECONDS)]),
        link=np.concatenate([np.arange(len(network.tails)), narrowed]),
        queue=heads,
        final=network.junctions.centroid[heads],
        enters=np.pad(entry_links(network), (0, len(narrowed))),
        start=junctions,
        end=junctions,
        lead_ins=len(narrowed),
        rank=np.argsort(np.argsort(network.ids.astype(str), kind="stable")),
    )


def turn_graph(network: Network, layout: JunctionLayout, link_costs: FloatArray) -> TurnGraph:
    """Make the junction model's graph: a node is the end of a link, and an edge is a turn.

    The nodes are the states of `LegalTurns`, the lane drops on the way to those, and each
    junction's start and end of trips. An edge drives along the link that it turns onto.
    """
    size = len(network.ids)
    link_count = len(network.tails)
    passages = layout.passages
    state_link = layout.turns.link
    state_count = len(state_link)

    # Whoever turns onto a link that narrows comes to its lane drop first.
    narrowed = np.flatnonzero((layout.roads.narrows_at_drop & layout.has_queue)[state_link])
    drop_nodes = state_count + np.arange(len(narrowed))
    first_node = np.arange(state_count)
    first_node[narrowed] = drop_nodes
    start = state_count + len(narrowed) + np.arange(size)
    end = start + size
    node_queue = np.concatenate(
        [size + state_link, network.links.drop[state_link[narrowed]], np.tile(np.arange(size), 2)]
    )

    open_links = np.flatnonzero(~layout.link_is_blocked)
    ends_trip = passages.onward == NOWHERE
    passage_head = np.where(ends_trip, end[passages.end], first_node[passages.onward])
    tail = np.concatenate([passages.state, start[network.tails[open_links]], drop_nodes])
    head = np.concatenate([passage_head, first_node[open_links], narrowed])
    other_edge_count = len(tail) - len(passage_head)

    link = np.append(state_link, NOWHERE)[np.minimum(head, state_count)]
    inner_links = vstack([passages.inner_links, csr_matrix((other_edge_count, link_count))])
    drives = csr_matrix(_ones_at(link, link_count) + inner_links)
    movement = np.pad(layout.movement_of_passage, (0, other_edge_count), constant_values=-1)
    return TurnGraph(
        size=len(node_queue),
        tail=tail,
        head=head,
        seconds=drives @ link_costs,
        link=link,
        queue=node_queue[head],
        final=np.pad(passages.last_resort, (0, other_edge_count)),
        enters=drives @ entry_links(network).astype(float) > 0,
        start=start,
        end=end,
        rank=np.arange(len(node_queue)),  # A network from roads is in the order of its places.
        drives=drives,
        movements=_ones_at(movement, len(layout.movements)),
    )


def same_queues(old: Network, new: Network) -> IntArray:
    """Give each queue of one network's turn graph its number in another's, or −1."""
    size = max(len(old.ids), len(new.ids))

    def keys(network: Network) -> IntArray:
        of_links = (network.tails.astype(np.int64) + 1) * size + network.heads
        return np.concatenate([np.arange(len(network.ids)), of_links])

    return matching(keys(old), keys(new))


def _ones_at(column: IntArray, column_count: int) -> csr_matrix:
    """Give each row a 1 in its column, or none for −1."""
    rows = np.flatnonzero(column >= 0)
    return csr_matrix((np.ones(len(rows)), (rows, column[rows])), (len(column), column_count))
