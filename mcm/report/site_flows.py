"""The streams through a whole site.

The model counts each movement. Where a way through the site is a chain of them, as round a
roundabout, the chains are given the likeliest flows that add up to those counts. A
chain that breaks a ban over several junctions gets none.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..junctions.layout import JunctionLayout
from ..junctions.legal_turns import Path
from ..model.solved import Solved
from .site_arms import SiteLinks

_NEGLIGIBLE_FLOW = 1e-3
_UNLIKELY = 1e-6  # The weight of a way that turns back, or that starts within the site.
_FITTING_PASSES = 60


class Stream(NamedTuple):
    """The traffic that arrives for one way through a site."""

    queues: Path  # The approaches that it passes.
    exit: int  # The link after the last; or nowhere, if its trips end there.
    flow: float


def streams_through(solved: Solved, layout: JunctionLayout, site: SiteLinks) -> list[Stream]:
    """List the streams, with the vehicles that queue at their first approach."""
    movements = layout.movements
    served = solved.flows.movements
    way_back = {arm.way_in: arm.way_out for arm in site.arms if arm.way_in is not None}
    rows = np.flatnonzero(np.isin(movements.approach, [*way_back, *site.inner]) & (served > 0))
    rows_from = grouped(zip(movements.approach[rows].tolist(), rows.tolist()))

    chains: list[Path] = []
    weights = []
    steps_of = _legal_steps(layout, rows)
    unfinished: list[tuple[Path, float, set[int]]] = [
        ((row,), served[row], {after for _, after in steps_of[row]}) for row in rows.tolist()
    ]
    while unfinished:
        chain, weight, states = unfinished.pop()
        first = movements.approach[chain[0]]
        last = movements.exit[chain[-1]]
        onward = rows_from[last] if last in site.inner else []
        if not onward:
            is_unlikely = first not in way_back or last == way_back[first]
            chains.append(chain)
            weights.append(weight * _UNLIKELY if is_unlikely else weight)
        for row in onward:
            onward_weight = weight * served[row] / served[onward].sum()
            onward_states = {after for before, after in steps_of[row] if before in states}
            if onward_states and row not in chain and onward_weight > _NEGLIGIBLE_FLOW:
                unfinished.append(((*chain, row), onward_weight, onward_states))

    # The movements into the site come last, so that the flows from each arm add up exactly.
    inner_first = sorted(rows.tolist(), key=lambda row: movements.approach[row] in way_back)
    flows = _fitted(chains, np.array(weights), {row: served[row] for row in inner_first})
    inflow = solved.flows.inflow[len(solved.network.ids) :]
    streams = []
    for chain, flow in zip(chains, flows):
        queues = tuple(movements.approach[list(chain)].tolist())
        with_those_queuing = inflow[queues[0]] / served[rows_from[queues[0]]].sum()
        exit_ = int(movements.exit[chain[-1]])
        streams.append(Stream(queues, exit_, float(flow * with_those_queuing)))
    return streams


def grouped(pairs: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    """Give the values of each key. Any other key has none."""
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


def _legal_steps(layout: JunctionLayout, rows: IntArray) -> dict[int, list[tuple[int, int]]]:
    """Give the states in which a driver may make each movement, with the state after it."""
    passages = layout.passages
    steps = defaultdict(list)
    for passage in np.flatnonzero(np.isin(layout.movement_of_passage, rows)).tolist():
        row = int(layout.movement_of_passage[passage])
        steps[row].append((int(passages.state[passage]), int(passages.onward[passage])))
    return steps


def _fitted(chains: list[Path], weights: FloatArray, counts: dict[int, float]) -> FloatArray:
    """Scale the chains through each movement to its count, over and over."""
    users = grouped((row, number) for number, chain in enumerate(chains) for row in chain)
    counted = [(np.array(users[row]), count) for row, count in counts.items() if users[row]]
    flows = weights.copy()
    are_chained = any(len(chain) > 1 for chain in chains)
    for _ in range(_FITTING_PASSES if are_chained else 1):
        for numbers, count in counted:
            flows[numbers] *= count / max(flows[numbers].sum(), 1e-300)
    return flows
