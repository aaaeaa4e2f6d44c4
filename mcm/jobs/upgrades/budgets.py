"""What sites cost, and a good set of them for a budget. A site goes by its first junction."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Union

import numpy as np

from ...base.arguments import is_empty
from ...base.arrays import FloatArray, sum_by
from ...base.messages import Note, note
from ...files.tables import read_table
from ...geometry.features import Features
from ...network.choosing import choose_junctions
from ...network.network import Network
from ...network.values import checked_numbers, junction_positions
from .trials import Trials

_TRIED = 6  # Sites that are solved anew for each choice, of each of two kinds.

_ROUNDING_ALLOWANCE = 1 + 1e-12
_USUAL_SITES = 5

# By junction id, or a table of them.
Costs = Union[Mapping[Any, float], str, "os.PathLike[str]", Features, None]


def site_costs(network: Network, costs: Costs, locked: Any, notes: list[Note]) -> FloatArray:
    """Give each site its cost. One that cannot be changed has NaN."""
    site = network.junctions.site
    cost = np.ones(len(site))
    if costs:
        ids, values = _listed_costs(costs, notes)
        amounts = checked_numbers(values, "cost", lambda row: f"Junction {ids[row]}", positive=True)
        cost = sum_by(site[junction_positions(network.ids, ids)], amounts, len(site))
        median = float(np.median(cost[cost > 0]))
        notes.append(note("A site with no cost takes the median, {cost:,g}.", cost=median))
        cost[cost == 0] = median
    if not is_empty(locked):
        cost[site[choose_junctions(network, locked, notes)]] = np.nan
    return cost


def _listed_costs(costs: Any, notes: list[Note]) -> tuple[list[Any], list[float]]:
    if isinstance(costs, Mapping):
        return list(costs), list(costs.values())
    source = costs if isinstance(costs, Features) else Path(costs)
    table = read_table(source, ["jid", "cost"], synonyms={"id": "jid", "junction": "jid"})
    notes += table.notes
    ids = table.names("jid")
    (values,) = table.numbers("cost")
    table.refuse("cost", ~(values > 0), "Enter a cost above 0, or remove the row.")
    table.refuse_repeats("jid", ids)
    return ids, values.tolist()


def usual_budget(cost: FloatArray) -> float:
    """Give what a few sites of the median cost take. There is one even if all are locked."""
    known = cost[~np.isnan(cost)]
    return _USUAL_SITES * float(np.median(np.append(known, known.max(initial=1.0))))


def best_set(
    trials: Trials, savings: Mapping[int, float], cost: FloatArray, budget: float
) -> tuple[list[int], Note]:
    """Try a few ways to choose sites, and give the set that saves most, and its way in words.

    `savings` has the hours that each site saves alone, with the worst site first.
    """
    helpful = [site for site, hours in savings.items() if hours > 0]
    by_value = sorted(helpful, key=lambda site: -savings[site] / cost[site])
    # Going by saving for cost can miss one dear site that beats all the cheap ones.
    by_saving = sorted(by_value, key=lambda site: -savings[site])

    sets: list[tuple[list[int], Note]] = []
    if trials.quick:
        stepwise = _step_by_step(trials, savings, cost, budget)
        sets.append((stepwise, note("one by one, each for what it saves beside those before")))
    sets += [
        (affordable(by_value, cost, budget), note("by each site's own saving for its cost")),
        (affordable(by_saving, cost, budget), note("by each site's own saving")),
        (affordable(savings, cost, budget), note("by {worst}", worst=trials.worst_sites)),
    ]
    best, way = max(sets, key=lambda one: trials.of_sites(one[0]).saved_hours)
    saves_time = trials.of_sites(best).measured_hours > 0
    return best if saves_time else [], way


def affordable(sites: Iterable[int], cost: FloatArray, budget: float) -> list[int]:
    """Take each site in turn, if the budget still allows it."""
    chosen: list[int] = []
    for site in sites:
        if cost[[*chosen, site]].sum() <= budget * _ROUNDING_ALLOWANCE:
            chosen.append(site)
    return chosen


def _step_by_step(
    trials: Trials, savings: Mapping[int, float], cost: FloatArray, budget: float
) -> list[int]:
    """Add the site that saves most for its cost beside those chosen, as long as one saves any.

    Each step solves for the sites that did best when last tried, and for those whose queue has
    grown most since, which is how a queue that only moved is followed.
    """
    chosen: list[int] = []
    last_saving = dict(savings)
    harm_when_tried = trials.site_harm(trials.of_sites([]))
    while True:
        so_far = trials.of_sites(chosen)
        harm = trials.site_harm(so_far)
        money_left = budget * _ROUNDING_ALLOWANCE - cost[chosen].sum()
        is_open = (harm > 0) & (cost <= money_left)
        is_open[chosen] = False
        open_sites = np.flatnonzero(is_open).tolist()
        if not open_sites:
            return chosen

        growth_since = (harm - harm_when_tried) / cost
        did_best = sorted(open_sites, key=lambda site: -last_saving.get(site, 0.0) / cost[site])
        grew_most = sorted(open_sites, key=(-growth_since).__getitem__)
        tried = dict.fromkeys([*did_best[:_TRIED], *grew_most[:_TRIED]])
        for site in tried:
            last_saving[site] = trials.of_sites([*chosen, site]).saved_hours - so_far.saved_hours
            harm_when_tried[site] = harm[site]

        best = max(tried, key=lambda site: last_saving[site] / cost[site])
        if last_saving[best] <= 0:
            return chosen
        chosen.append(best)
