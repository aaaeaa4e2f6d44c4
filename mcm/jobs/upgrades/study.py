"""What do I fix first? The hours that more capacity really saves, by solving again."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.arrays import FloatArray
from ...base.messages import Note, note, rounded, some, warning
from ...base.progress import Callback, Progress
from ...base.tables import select
from ...declarations import plan_settings as declared
from ...declarations.fields import HOTSPOTS
from ...declarations.plan_fields import CHOSEN, MOVES, UPGRADES
from ...declarations.settings import Settings
from ...files.map_layers import shapes_of
from ...geometry.wkb import line_shapes
from ...model.avoidance import gap_notes, precision_notes
from ...model.findings import Findings, Tables
from ...model.solution import Solution
from ...run.pipeline import Given
from ...scenarios.requests import listed
from . import budgets
from .trials import STEP, Trials

_USUAL_SITES = 5
_MOST_SLOW_SITES = 10  # Where each trial is a whole run, as with re-routing.
_SHOWN_MOVES = 3


def upgrades(
    solution: Solution,
    *,
    add: float = declared.ADD.default,
    budget: float | None = None,
    costs: Mapping[Any, float] | str | os.PathLike[str] | None = None,
    locked: Any = None,
    recheck: bool = False,
    progress: Callback = None,
) -> Findings:
    """Rank the sites of the hotspots by the hours saved, and choose a set for a budget.

    Parameters
    ----------
    solution
        Today's traffic.
    add
        The vehicles an hour that an upgrade adds at each junction of a site.
    budget
        In the unit of the costs. By default, five times the usual cost.
    costs
        By junction id, or a table of `jid` and `cost`. By default, 1 for each site.
    locked
        Junctions, by id or name, whose sites cannot be changed.
    recheck
        Whether to solve the chosen set again with re-routing.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `hotspots`, `chosen` and `moves`.

    Examples
    --------
    >>> from mcm import Demand, Model, Network
    >>> road = Network.from_links("AB", "BC", [60, 60])
    >>> model = Model(road, demand=Demand.table("A", "C", [1500]), capacity=[2000, 900, 1000])
    >>> found = upgrades(model.solve(), add=300).tables["hotspots"]
    >>> found["jid"][0], round(found["saved_h"][0]), found["moves_to"][0]
    ('B', 50, 'C')
    """
    add, budget = declared.ADD.check(add), declared.BUDGET.check(budget)
    recheck = recheck and solution._model._routing == "fastest"
    bar, notes, hot = Progress(progress), list(solution.notes), solution._rows[HOTSPOTS]
    trials = Trials(solution, add, bar.part(0.0, 0.3 if recheck else 1.0))
    cost = budgets.site_costs(solution.network, trials.site, costs, locked, notes)
    if budget is None:
        budget = _USUAL_SITES * float(np.nanmedian(np.r_[cost, np.nanmax(np.r_[cost, 1])]))
    queues = trials.of_sites([])[1]
    by_queue = sorted(set(trials.site[hot].tolist()), key=lambda x: (-queues[x], x))
    sites = [site for site in by_queue if not np.isnan(cost[site])]
    if not trials.quick and len(sites) > _MOST_SLOW_SITES:
        template = "Each trial is a whole run, so only the {count} largest queues were tried."
        notes.append(warning(template, count=_MOST_SLOW_SITES))
        sites = sites[:_MOST_SLOW_SITES]
    trials.expected = len(hot) + len(sites) + 50 if trials.quick else 2 * len(sites) + 2
    gains = {site: trials.of_sites([site])[0] for site in sites}

    worth = sorted((x for x in sites if gains[x] > 0), key=lambda x: -gains[x] / cost[x])
    largest = budgets.in_order(sites, cost, budget)
    # Going by gain for cost can miss one dear site that beats all the cheap ones.
    single = budgets.in_order(sorted(worth, key=lambda x: -gains[x]), cost, budget)
    sets = {"by each site's own saving for its cost": budgets.in_order(worth, cost, budget)}
    if trials.quick:
        stepwise = budgets.step_by_step(trials.of_sites, gains, cost, budget)
        sets = {"one by one, each for what it saves beside those before": stepwise, **sets}
    sets.update({"by each site's own saving": single, "by the largest queues": largest})
    how = max(sets, key=lambda name: trials.of_sites(sets[name])[0])
    chosen = sets[how]
    saved, growth = trials.of_junctions(trials.members(chosen))
    summary: dict[str, Any] = {
        "saved_hours": saved,
        "completed_gain": float((solution._everywhere["dq"] - growth).sum()),
        "spent": float(cost[chosen].sum()),
        "chosen_count": len(chosen),
        "largest_saved_hours": trials.of_sites(largest)[0],
        "harmful_count": sum(gain < 0 for gain in gains.values()),
        **{key: solution.summary[key] for key in ("queued_hours", "hotspot_count")},
    }
    tables, names = _tables(solution, trials, gains, cost, chosen)
    notes += gap_notes(solution, trials.gaps)
    if summary["harmful_count"]:
        template = (
            "Upgrading {count:# site|# sites} alone would cost time, by feeding a worse queue."
        )
        notes.append(note(template, count=summary["harmful_count"]))
    sentence = _sentence(summary, names, note(how), add, budget)
    if recheck and chosen:
        model, runs = solution._model._with(routing="reroute"), []
        for step, own in enumerate(([], trials.members(chosen))):
            part = bar.part(0.3 + 0.35 * step, 0.65 + 0.35 * step)
            changed = model._with(capacity=trials.capacity(own))
            runs.append(changed._solve_at(solution._scale, solution._period, part))
        summary["rerouted_saved_hours"] = runs[0]._hours - runs[1]._hours
        notes += gap_notes(runs[0], [x.summary["gap"] for x in runs])
        hours = rounded(summary["rerouted_saved_hours"])
        sentence = note(
            "{found} If drivers avoid queues, the set saves {hours}.", found=sentence, hours=hours
        )
    if rerouted := summary.get("rerouted_saved_hours", solution._equilibrium and saved):
        notes += precision_notes(solution, rerouted)
    bar(1.0, STEP)
    return Findings(solution.network, tables, summary, (*notes, sentence))


def run(solution: Solution, settings: Settings, given: Given, progress: Progress) -> Findings:
    """Do the study for a front end."""
    options: dict[str, Any] = {key: getattr(settings, key) for key in ("add", "budget", "recheck")}
    options.update(costs=given.get(declared.COSTS), locked=listed(settings.locked))
    return upgrades(solution, **options, progress=progress)


def _tables(
    solution: Solution,
    trials: Trials,
    gains: dict[int, float],
    cost: FloatArray,
    chosen: list[int],
) -> tuple[Tables, list[str]]:
    """Give the tables, and the names of the chosen sites."""
    today, site, hot = solution._everywhere, trials.site, solution._rows[HOTSPOTS]
    lead = {site[x]: x for x in np.flatnonzero(today["site_lead"]).tolist()}
    rows, picked = hot, np.array([lead[x] for x in chosen], dtype=np.intp)
    steps = np.diff([trials.of_sites(chosen[:n])[0] for n in range(len(chosen) + 1)])
    plan = {**select(today, picked), "chosen": np.arange(1, len(chosen) + 1), "cost": cost[chosen]}
    ranked = sorted(
        set(site[rows].tolist()), key=lambda x: (-gains.get(x, -np.inf), today["site_rank"][x])
    )
    rank = {own: number for number, own in enumerate(ranked, 1)}
    rows = rows[np.argsort([rank[x] for x in site[rows]], kind="stable")]

    moves = []
    first: dict[int, tuple[str, str, float]] = {}
    for own in filter(gains.__contains__, ranked):
        gained = (trials.of_junctions(trials.members([own]))[1] - today["dq"]) * (site != own)
        for to in np.argsort(-gained, kind="stable")[:_SHOWN_MOVES].tolist():
            if gained[to] > max(0.1 * gained.max(), 1e-3):
                moves.append((lead[own], to, rank[own], gained[to]))
                first.setdefault(own, (today["jid"][to], today["name"][to], gained[to]))

    def column(value: Any, kind: type = float) -> Any:
        return np.array([value(x, site[x]) for x in rows.tolist()], dtype=kind)

    table = {
        **select(today, rows),
        "rank": column(lambda _, own: rank[own], int),
        "saved_h": column(lambda x, own: trials.of_junctions([x])[0] if own in gains else np.nan),
        "site_saved": column(lambda _, own: gains.get(own, np.nan)),
        "cost": cost[site[rows]],
        "chosen": column(lambda _, own: chosen.index(own) + 1 if own in chosen else 0, int),
        "moves_to": column(lambda _, own: first.get(own, [""])[0], object),
        "moves_name": column(lambda _, own: first.get(own, ["", ""])[1], object),
        "moves_dq": column(lambda _, own: first.get(own, [0.0])[-1]),
    }
    start, end, ranks = (np.array([move[n] for move in moves], dtype=np.intp) for n in range(3))
    lines = {
        "from_jid": today["jid"][start],
        "to_jid": today["jid"][end],
        "name": today["name"][end],
    }
    lines.update(rank=ranks, moves_dq=np.array([move[3] for move in moves], dtype=float))

    def shapes() -> list[bytes]:
        xy = shapes_of(solution.network).xy
        return line_shapes(xy[start], xy[end])

    return {
        UPGRADES: (table, rows),
        CHOSEN: ({**plan, "step_saved": steps}, picked),
        MOVES: (lines, shapes),
    }, [solution._place(lead[x]) for x in chosen]


def _sentence(
    summary: dict[str, Any], names: list[str], how: Note, add: float, budget: float
) -> Note:
    if not names:
        reason = "no upgrade that a budget of {budget:,g} allows saves any time"
        reason = reason if summary["hotspot_count"] else "there is no hotspot"
        return note("Nothing is chosen, as {reason}.", reason=note(reason, budget=budget))
    saved, largest = summary["saved_hours"], summary["largest_saved_hours"]
    more = (
        note(", so this is {gain:.0%} more", gain=saved / largest - 1)
        if saved > largest > 0
        else ""
    )
    return note(
        "For a budget of {budget:,g}, adding {add:,g} veh/h at {count:# site|# sites} ({names}) "
        "saves {saved} vehicle-hours and completes {trips} more trips an hour. They were chosen "
        "{how}. Taking the largest queues saves {largest}{more}.",
        budget=budget,
        add=add,
        count=len(names),
        names=some(names, 5),
        saved=rounded(saved),
        trips=rounded(summary["completed_gain"]),
        how=how,
        largest=rounded(largest),
        more=more,
    )
