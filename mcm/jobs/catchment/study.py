"""Whose traffic is it? The trips that use some junctions or links, from start to end."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray
from ...base.messages import InputError, Note, note, rounded, some
from ...base.progress import Callback, Progress
from ...base.tables import Table, select
from ...declarations.fields import HOTSPOTS
from ...declarations.plan_fields import APPROACHES, CATCHMENT_LINKS, TRIP_ENDS, TRIP_ORIGINS
from ...declarations.plan_settings import JUNCTION, SELECTED_ROADS
from ...declarations.settings import ROUTING, Settings
from ...files.map_layers import link_shapes, shapes_of
from ...model.findings import Findings, Places
from ...model.solution import Solution
from ...network.choosing import choose_junctions, choose_roads
from ...routing.interface import Flows
from ...routing.mixture import MixedWatch, Mixture
from ...run.pipeline import Given
from ...scenarios.requests import chosen_junctions, chosen_roads
from ...solver.active_set import TOLERANCE, ActiveSet, Gauge

_STEP = "Following the traffic"
_ROUNDING = 1e-10  # Of the largest flow.


def catchment(
    solution: Solution, *, junctions: Any = None, roads: Any = None, progress: Callback = None
) -> Findings:
    """Find where the traffic of a hotspot or a road comes from, and where it goes.

    Parameters
    ----------
    solution
        Today's traffic.
    junctions, roads
        One or the other, chosen as in a `Scenario`. By default, the first-ranked hotspot.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `links`, `trip_starts`, `trip_ends` and `approaches`.

    Examples
    --------
    >>> from mcm import Demand, Model, Network
    >>> road = Network.from_links("ABC", "CCD", [60, 60, 60])
    >>> trips = Demand.table("AB", "DD", [800, 400])
    >>> found = catchment(Model(road, demand=trips).solve(), junctions="C")
    >>> found.tables["trip_starts"]["trips"].tolist(), round(found.summary["clear_pct"])
    ([800.0, 400.0], 25)
    """
    bar, network, notes = Progress(progress), solution.network, list(solution.notes)
    at, on, place = _chosen(solution, junctions, roads, notes)
    routes, size = solution._routes(), len(network.ids)
    avoiding = 1.0 - np.r_[on | at[network.heads], at]

    def caught(passing: FloatArray, whole: Flows, part: Progress) -> Flows:
        flows = whole.plus(routes.load(passing, partial(part, step=_STEP), avoiding), -1)
        return Flows(*(x * (x > _ROUNDING * whole.inflow.max()) for x in vars(flows).values()))

    routed = caught(np.ones(size), routes.free_flow, bar.part(0.0, 0.25))
    flows = caught(solution._state.passing, solution._state.flows, bar.part(0.25, 0.5))
    trips = float(routed.starting.sum())
    if not trips:
        raise InputError("No trip uses {place}.", cure="Choose a busier place.", place=place)
    # Traffic arrives by the links into the junctions, or into the starts of the roads.
    first = at | np.isin(np.arange(size), network.tails[on])
    approach = first[network.heads] & ~first[network.tails] & ~on
    here = flows.starting[first].sum()
    inflow = float(flows.links[approach].sum() + here)
    summary = {
        "trips": trips,
        "share_of_trips": 100 * trips / float(routes.free_flow.starting.sum()),
        "inflow": inflow,
        "starting_here": float(here),
    }
    if at.any():
        summary["clear_pct"] = 100 * _clearing_share(
            solution, routes, at, avoiding, bar.part(0.5, 1)
        )
    starts, ends = routed.ends(network)
    tables = {
        CATCHMENT_LINKS: _links(solution, flows.links, solution._link_flows),
        TRIP_ORIGINS: _ends(solution, starts),
        TRIP_ENDS: _ends(solution, ends),
        APPROACHES: _links(solution, flows.links * approach, inflow),
    }
    if solution._equilibrium and summary.get("clear_pct"):
        notes.append(
            note("The routes are held as they are. Drivers who avoid it now would return.")
        )
    bar(1.0, _STEP)
    return Findings(
        network, tables, summary, (*notes, _sentence(place, summary, tables[APPROACHES][0]))
    )


def run(solution: Solution, settings: Settings, given: Given, progress: Progress) -> Findings:
    """Do the study for a front end."""
    chosen = {
        "junctions": chosen_junctions(settings, given),
        "roads": chosen_roads(settings, given),
    }
    return catchment(solution, **chosen, progress=progress)


def _chosen(
    solution: Solution, junctions: Any, roads: Any, notes: list[Note]
) -> tuple[BoolArray, BoolArray, Note]:
    network = solution.network
    if solution._model._routing == "local":
        raise InputError("A local search has no routes to follow.", cure="Change {x}.", x=ROUTING)
    if junctions is not None and roads is not None:
        raise InputError("Both junctions and roads are chosen.", cure="Choose one or the other.")
    at = np.zeros(len(network.ids), dtype=bool)
    if roads is not None:
        chosen = choose_roads(network, roads, notes)
        return at, chosen.links, chosen.words
    if junctions is None:
        rows = solution._rows[HOTSPOTS][:1]
        notes.append(note("Nothing is chosen, so the first-ranked hotspot is taken."))
    else:
        rows = choose_junctions(network, junctions, notes)
    if not len(rows):
        raise InputError(
            "No junction or road is chosen, and there is no hotspot to take instead."
            if junctions is None
            else "No junction is chosen.",
            cure="Set one of: {settings}.",
            settings=(JUNCTION, SELECTED_ROADS),
        )
    at[rows] = True
    names = some(dict.fromkeys(map(solution._place, rows)), 3)
    return at, np.zeros(len(network.tails), dtype=bool), note("{names}", names=names)


def _clearing_share(
    solution: Solution, routes: Mixture, at: BoolArray, avoiding: FloatArray, progress: Progress
) -> float:
    """Thin those trips until no chosen junction has a queue. Queues upstream shrink with them."""
    from scipy.optimize import brentq  # Slow to import.

    if not solution._everywhere["dq"][at].any():
        return 0.0
    capacity, gauge = solution._model._capacity, Gauge(progress.part(0.8, 1.0))
    own = np.flatnonzero(routes.free_flow.inflow > capacity)
    report = partial(progress.part(0.0, 0.8), step=_STEP)
    every, others = routes.watch(own, report), routes.watch(own, report, avoiding)
    log_pass = np.log(solution._state.passing[own])

    def overload(share: float) -> float:
        nonlocal log_pass
        watched = ActiveSet(
            capacity[own], MixedWatch([(1 - share, every), (share, others)]), MixedWatch([])
        )
        log_pass = watched.solve(1.0, log_pass, TOLERANCE, gauge)[1]
        return float(np.expm1(watched.overload(1.0, log_pass, gauge)[1][at[own]].max()))

    return float(brentq(overload, 0.0, 1.0, xtol=1e-9))


def _links(solution: Solution, flow: FloatArray, whole: Any) -> tuple[Table, Places]:
    rows = _largest_first(flow)
    table = {
        **solution._all_links,
        "flow": flow,
        "share_pct": 100 * flow / np.maximum(whole, 1e-300),
    }
    return select(table, rows), lambda: link_shapes(shapes_of(solution.network), rows)


def _ends(solution: Solution, trips: FloatArray) -> tuple[Table, Places]:
    rows = _largest_first(trips)
    table = {**solution._everywhere, "trips": trips, "share_pct": 100 * trips / trips.sum()}
    return select(table, rows), rows


def _largest_first(values: FloatArray) -> IntArray:
    return np.argsort(-values, kind="stable")[: np.count_nonzero(values > _ROUNDING * values.max())]


def _sentence(place: Note, summary: dict[str, Any], approaches: Table) -> Note:
    main: Note | str = ""
    if len(approaches["flow"]):
        street = approaches["name"][0] or note("the link from {jid}", jid=approaches["from_jid"][0])
        main = note(
            " Its busiest approach is {street} ({share:.0f}%).",
            street=street,
            share=approaches["share_pct"][0],
        )
    clear = summary.get("clear_pct")
    ending = (
        " That traffic must fall by {clear:.0f}% to clear it." if clear else " It has no queue."
    )
    return note(
        "{trips} trips an hour, {share:.1f}% of all, are routed through {place}, and {inflow} "
        "reach it.{main}{ending}",
        trips=rounded(summary["trips"]),
        share=summary["share_of_trips"],
        place=place,
        inflow=rounded(summary["inflow"]),
        main=main,
        ending="" if clear is None else note(ending, clear=clear),
    )
