"""What sites cost, and a good set of them for a budget."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ...base.arrays import FloatArray, IntArray, sum_by
from ...base.messages import Note, note
from ...files.tables import read_table
from ...geometry.features import Features
from ...network.choosing import choose_junctions
from ...network.network import Network, checked_numbers, junction_positions

_TRIED = 6  # Sites that are solved anew for each choice, of each of two kinds.
# Gives the hours that a set of sites saves, and each site's queue growth with it.
Trial = Callable[[Sequence[int]], tuple[float, FloatArray]]


def site_costs(
    network: Network, site: IntArray, costs: Any, locked: Any, notes: list[Note]
) -> FloatArray:
    """Give each site its cost, by its first junction. One that cannot be changed has NaN."""
    cost = np.ones(len(site))
    if costs is not None:
        ids, values = zip(*costs.items()) if isinstance(costs, Mapping) and costs else _read(costs)
        amounts = checked_numbers(values, "cost", lambda row: f"Junction {ids[row]}", positive=True)
        cost = sum_by(site[junction_positions(network.ids, ids)], amounts, len(site))
        usual = float(np.median(cost[cost > 0]))
        notes.append(note("A site with no cost takes the median, {cost:,g}.", cost=usual))
        cost[cost == 0] = usual
    if locked:
        cost[site[choose_junctions(network, locked, notes)]] = np.nan
    return cost


def _read(source: Any) -> tuple[Sequence[str], Sequence[float]]:
    source = source if isinstance(source, Features) else Path(source)
    table = read_table(source, ["jid", "cost"], synonyms={"id": "jid", "junction": "jid"})
    ids, (costs,) = table.names("jid"), table.numbers("cost")
    table.refuse("cost", ~(costs > 0), "Enter a cost above 0, or remove the row.")
    table.refuse_repeats("jid", ids)
    return ids, costs.tolist()


def in_order(sites: Iterable[int], cost: FloatArray, budget: float) -> list[int]:
    """Take each site in turn, if it is still affordable."""
    chosen: list[int] = []
    for site in sites:
        if cost[[*chosen, site]].sum() <= budget * (1 + 1e-12):
            chosen.append(site)
    return chosen


def step_by_step(
    trial: Trial, gains: Mapping[int, float], cost: FloatArray, budget: float
) -> list[int]:
    """Add the site that saves most for its cost beside those chosen, as long as one saves any.

    Each step solves for the sites that did best when last tried, and for those whose queue has
    grown most since, which is how a queue that only moved is followed.
    """
    chosen: list[int] = []
    known, (saved, queues) = dict(gains), trial([])
    seen = queues.copy()
    while True:
        left = budget * (1 + 1e-12) - cost[chosen].sum()
        open_ = [
            x for x in np.flatnonzero((queues > 0) & (cost <= left)).tolist() if x not in chosen
        ]
        best = sorted(open_, key=lambda x: -known.get(x, 0.0) / cost[x])[:_TRIED]
        grown = sorted(open_, key=lambda x: (seen[x] - queues[x]) / cost[x])[:_TRIED]
        tried = {x: trial([*chosen, x]) for x in dict.fromkeys([*best, *grown])}
        for site, (hours, _) in tried.items():
            known[site], seen[site] = hours - saved, queues[site]
        site = max(tried, key=lambda x: known[x] / cost[x], default=-1)
        if site < 0 or known[site] <= 0:
            return chosen
        chosen.append(site)
        saved, queues = tried[site]
