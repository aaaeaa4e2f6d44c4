"""Whose traffic is it? The trips that use some junctions or links, from start to end."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import BoolArray, FloatArray
from ...base.extras import optional_step
from ...base.messages import InputError, Note, note, rounded, some
from ...base.progress import Callback, Progress
from ...base.tables import Table, largest_first, select
from ...declarations.layers import Layer
from ...declarations.selection import JUNCTION, SELECTED_ROADS
from ...declarations.settings import ROUTING
from ...files.map_layers import MapLayer
from ...geometry.features import Features
from ...model.narrative import describe
from ...model.result import Findings, on_junctions, on_links
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from ...network.choosing import choose_junctions, choose_roads
from ...network.selection import junction_selection, road_selection
from .job import APPROACHES, CATCHMENT_LINKS, TRIP_ENDS, TRIP_ORIGINS
from .select_link import FOLLOWING, ROUNDING, SelectLink
from .with_turns import SelectLinkWithTurns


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
    return _follow(solved_of(solution), junctions, roads, Progress(progress))


def study(
    today: Solved,
    *,
    junction: str | None,
    at: Features | None,
    selected_roads: Features | None,
    where: Features | None,
    link: str | None,
    progress: Progress,
) -> Findings:
    """Follow the traffic of the junctions or roads that the settings choose."""
    junctions = junction_selection(junction, at)
    roads = road_selection(selected_roads, where, link)
    return _follow(today, junctions, roads, progress)


def _follow(today: Solved, junctions: Any, roads: Any, progress: Progress) -> Findings:
    network = today.network
    notes = describe(today)
    at_junction, on_link, place = _selection(today, junctions, roads, notes)
    analysis = SelectLinkWithTurns if today.case.has_turns else SelectLink
    select_link = analysis(today, at_junction, on_link)
    routed = select_link.routed(progress.part(0.0, 0.15))
    flows = select_link.flows(progress.part(0.15, 0.3))
    trips = float(routed.starting.sum())
    if not trips:
        raise InputError("No trip uses {place}.", cure="Choose a busier place.", place=place)

    # Traffic arrives by the links into the junctions, or into the starts of the roads.
    is_entry = at_junction.copy()
    is_entry[network.tails[on_link]] = True
    approach_flows = select_link.first_arrivals(is_entry, progress.part(0.3, 0.5))
    starting_here = float(flows.starting[is_entry].sum())
    inflow = float(approach_flows.sum() + starting_here)
    summary = {
        "trips": trips,
        "share_of_trips": 100 * trips / float(today.routes.free_flow.starting.sum()),
        "inflow": inflow,
        "starting_here": starting_here,
    }
    if at_junction.any():
        with optional_step(note("the fall in traffic that clears the queue"), notes):
            summary["clear_pct"] = 100 * select_link.clearing_share(progress.part(0.5, 1.0))

    starting, ending = routed.trip_ends(today.graph)
    approaches = _link_layer(APPROACHES, today, approach_flows, inflow)
    layers = [
        _link_layer(CATCHMENT_LINKS, today, flows.links, today.flows.links),
        _trip_end_layer(TRIP_ORIGINS, today, starting),
        _trip_end_layer(TRIP_ENDS, today, ending),
        approaches,
    ]
    if not (network.junctions.reported | network.junctions.centroid).all():
        notes.append(note("A catchment follows its trips beyond the study area."))
    if today.equilibrium and summary.get("clear_pct"):
        held = note("The routes are held as they are. Drivers who avoid it now would return.")
        notes.append(held)
    progress(1.0, FOLLOWING)
    sentence = _sentence(place, summary, approaches.table, today.case.has_turns)
    return Findings(network, layers, summary, [*notes, sentence])


def _selection(
    today: Solved, junctions: Any, roads: Any, notes: list[Note]
) -> tuple[BoolArray, BoolArray, Note]:
    """Mark the chosen junctions and the chosen links, and name them."""
    network = today.network
    if today.case.drivers.routing == "local":
        raise InputError("A local search has no routes to follow.", cure="Change {x}.", x=ROUTING)
    if junctions is not None and roads is not None:
        raise InputError("Both junctions and roads are chosen.", cure="Choose one or the other.")
    at_junction = np.zeros(len(network.ids), dtype=bool)
    if roads is not None:
        chosen = choose_roads(network, roads, notes)
        return at_junction, chosen.links, chosen.words(network)

    if junctions is None:
        rows = today.hotspots[:1]
        notes.append(note("Nothing is chosen, so the first-ranked hotspot is taken."))
        if_none = "No junction or road is chosen, and there is no hotspot to take instead."
    else:
        rows = choose_junctions(network, junctions, notes)
        if_none = "No junction is chosen."
    if not len(rows):
        cure = "Set one of: {settings}."
        raise InputError(if_none, cure=cure, settings=(JUNCTION, SELECTED_ROADS))
    at_junction[rows] = True
    names = dict.fromkeys(map(network.place_name, rows))
    no_links = np.zeros(len(network.tails), dtype=bool)
    return at_junction, no_links, note("{names}", names=some(names, 3))


def _link_layer(
    layer: Layer, today: Solved, flow: FloatArray, whole: FloatArray | float
) -> MapLayer:
    table = {**today.links, "flow": flow, "share_pct": 100 * flow / np.maximum(whole, 1e-300)}
    rows = largest_first(flow, above=ROUNDING * flow.max())
    return on_links(layer, today.network, select(table, rows), rows)


def _trip_end_layer(layer: Layer, today: Solved, trips: FloatArray) -> MapLayer:
    table = {**today.junctions, "trips": trips, "share_pct": 100 * trips / trips.sum()}
    rows = largest_first(trips, above=ROUNDING * trips.max())
    return on_junctions(layer, today.network, select(table, rows), rows)


def _sentence(place: Note, summary: dict[str, Any], approaches: Table, has_turns: bool) -> Note:
    busiest: Note | str = ""
    if len(approaches["flow"]):
        street = approaches["name"][0] or note("the link from {jid}", jid=approaches["from_jid"][0])
        busiest = note(
            " Its busiest approach is {street} ({share:.0f}%).",
            street=street,
            share=approaches["share_pct"][0],
        )
    clearing: Note | str = ""
    if summary.get("clear_pct"):
        template = " That traffic must fall by {clear:.0f}% to clear it."
        clearing = note(template, clear=summary["clear_pct"])
    elif "clear_pct" in summary:
        clearing = note(" No queue grows there.") if has_turns else note(" It has no queue.")
    return note(
        "{trips} trips an hour, {share:.1f}% of all, are routed through {place}, and {inflow} "
        "reach it.{main}{ending}",
        trips=rounded(summary["trips"]),
        share=summary["share_of_trips"],
        place=place,
        inflow=rounded(summary["inflow"]),
        main=busiest,
        ending=clearing,
    )
