"""What to tell the user of a solved case: what was assumed, what to doubt, and what was found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import sum_by
from ..base.messages import Note, minor_warning, note, rounded, warning
from ..declarations.fields import FIRM_PERCENT, SATURATED_VC
from ..declarations.settings import AREA, RUNS, SAMPLE, SEED
from ..declarations.values import SettingValues
from ..network.access import access_notes
from ..network.lane_drops import assumed_drops, links_lacking_a_drop
from ..network.network import Network
from .case import Case
from .gaps import equilibrium_note, gap_notes
from .solved import Solved

_LARGEST_FEW = 20  # Hotspots whose firmness is told.
_FEW_STRANDED = 0.02  # Of the trips.
_ROUTING_WORDS = {
    "fastest": "fixed fastest routes",
    "reroute": "drivers who avoid queues",
    "local": "local search",
}


def describe(solved: Solved, *, count_spills: bool = True) -> list[Note]:
    """Give all the notes. The last one sums up the run in a sentence."""
    case = solved.case
    return [
        *case.network.notes,
        *case.notes,
        *_corrections(case),
        *junction_notes(solved),
        *_lane_drops(solved),
        *access_notes(case.network, avoided=case.drivers.routing != "local"),
        *case.trips.notes,
        *case.fixed_trips.notes,
        *solved.assignment.routes.notes,
        *_sampling(solved),
        *solved.notes,
        note("Solved to a residual of {residual:.0e}.", residual=solved.state.residual),
        *_stranded_trips(solved),
        *_hotspots_at_the_edge(solved),
        *(_queues_that_spill(solved) if count_spills else ()),
        *_trips_through_centroids(solved),
        *_study_area(solved.network),
        *_rerouting(solved),
        *_firmness(solved),
        _sentence(solved),
    ]


def noting_idle_seed(solved: Solved, settings: SettingValues) -> Solved:
    """Say that a seed does nothing with no runs. Not for a study that draws numbers itself."""
    if settings[RUNS] or not settings.is_set(SEED):
        return solved
    idle = note("{setting} has no effect without {runs}.", setting=SEED, runs=RUNS)
    return replace(solved, notes=(*solved.notes, idle))


def routing_words(case: Case) -> Note:
    """Say how the drivers choose their routes."""
    return note(_ROUTING_WORDS[case.drivers.routing])


def junction_notes(solved: Solved) -> Sequence[Note]:
    """Say which bans and controls the junction model used."""
    approaches = solved.assignment.approaches
    return approaches.layout.notes if approaches else ()


def _corrections(case: Case) -> Iterator[Note]:
    for words in case.corrections:
        yield note("Corrected, on the same trips: {words}.", words=words)


def _lane_drops(solved: Solved) -> Iterator[Note]:
    if solved.case.has_turns:  # It counts only the lanes that are lost, and by the layer's word.
        return
    network = solved.network
    count = len(network.links.with_a_drop)
    if count:
        yield note(
            "{count:# link narrows|# links narrow} on the way. Such a lane drop has a queue of its "
            "own, and no trips.",
            count=count,
        )
    # One capacity for all is the paper's model, which knows nothing of lanes.
    unlimited = len(links_lacking_a_drop(network))
    if unlimited and solved.case.assumptions.capacity_everywhere is None:
        yield note(
            "{count:# lane drop is|# lane drops are} left out, as in any local search, and "
            "wherever every junction's capacity is given.",
            count=unlimited,
        )
    doubtful = solved.hotspots[np.isin(solved.hotspots, assumed_drops(network))]
    if len(doubtful):
        yield warning(
            "{count:# hotspot is a lane drop|# hotspots are lane drops} only by the default lanes "
            "of a road that has none in the layer: {places}. Give its lanes.",
            count=len(doubtful),
            places=[network.place_name(drop) for drop in doubtful[:3]],
        )


def _sampling(solved: Solved) -> Iterator[Note]:
    case = solved.case
    if case.is_sampled:
        exact: Note | str = ""
        if not solved.on_fixed_routes.case.is_listed:
            exact = note(" The fixed routes are exact.")
        yield note(
            "Trips were sampled: {count:,} pairs of junctions stand for all. Raise {setting} for "
            "more.{exact}",
            count=sum(len(listed.trips) for listed in (*case.trips.lists, *case.fixed_trips.lists)),
            setting=SAMPLE,
            exact=exact,
        )
    if solved.assignment.ties_drawn:
        yield note(
            "Where many routes tie, some were drawn at random. Flows at the busiest junctions are "
            "off by about {error:.2g}%. Raise {setting} for less.",
            error=100 * solved.assignment.routes.drawing_error(),
            setting=SAMPLE,
        )


def _stranded_trips(solved: Solved) -> Iterator[Note]:
    trips = solved.summary["stranded_trips"]
    if trips:
        are_few = trips < _FEW_STRANDED * solved.summary["trips"]
        make_warning = minor_warning if are_few else warning
        template = "{trips} trips an hour have no route, and load nothing."
        yield make_warning(template, trips=rounded(trips))


def _hotspots_at_the_edge(solved: Solved) -> Iterator[Note]:
    network = solved.network
    at_edge = solved.hotspots[network.junctions.at_edge[solved.hotspots]]
    if len(at_edge):
        places = list(dict.fromkeys(map(network.place_name, at_edge)))
        yield warning(
            "{count:# hotspot lies|# hotspots lie} at the edge of the data, and may come "
            "from the cut: {places}. Model a wider area, and report inside {area}.",
            count=len(at_edge),
            places=places[:3],
            area=AREA,
        )


def _queues_that_spill(solved: Solved) -> Iterator[Note]:
    if "spills" not in solved.junctions:
        return
    count = int(solved.junctions["spills"][solved.hotspots].sum())
    if count:
        yield note(
            "{count:# queue|# queues} would reach the junction behind within the period "
            "(the field “spills”). The model does not let them block it.",
            count=count,
        )


def _trips_through_centroids(solved: Solved) -> Iterator[Note]:
    network = solved.network
    flows = solved.flows
    leaving = sum_by(network.tails, flows.links, len(network.ids))
    passed_through = leaving > (1 + 1e-6) * flows.starting + 1e-6
    if passed_through[network.junctions.centroid].any():
        yield warning("Some trips pass through a centroid, as the roads give them no route.")


def _study_area(network: Network) -> Iterator[Note]:
    junctions = network.junctions
    outside = ~junctions.reported & ~junctions.centroid
    if outside.any():
        yield note(
            "The study area holds {count:# junction|# junctions}. Hotspots are listed "
            "only there; trips, shares and hours are those of the whole network.",
            count=len(network.reported_junctions),
        )


def _rerouting(solved: Solved) -> Iterator[Note]:
    nobody_waits = solved.on_fixed_routes.state.passing.min() == 1 and not solved.case.has_turns
    if solved.equilibrium is None or nobody_waits:
        return
    yield equilibrium_note(solved.equilibrium, solved.case.drivers.gap)
    if solved.without_rerouting is None:
        return
    yield note(
        "On fixed routes {fixed_stuck:.1f}% of these trips get stuck. Of those hotspots, "
        "{persisting_count:# persists|# persist}, and drivers can avoid {avoidable_count:,}.",
        fixed_stuck=solved.summary["fixed_stuck"],
        persisting_count=solved.summary["persisting_count"],
        avoidable_count=solved.summary["avoidable_count"],
    )


def _firmness(solved: Solved) -> Iterator[Note]:
    spread = solved.spread
    if spread is None:
        return
    largest = solved.hotspots[:_LARGEST_FEW]
    if len(largest):
        yield note(
            "In {runs:,} runs with speeds, capacities and demand varied by {variation:g}%, {firm} "
            "of the {top} largest hotspots stayed one in at least {least:g}% of the runs.",
            runs=spread.runs,
            variation=spread.variation,
            firm=int((spread.junctions["hot_pct"][largest] >= FIRM_PERCENT).sum()),
            top=len(largest),
            least=FIRM_PERCENT,
        )
    yield from gap_notes(solved.case.drivers, spread.gaps)


def _sentence(solved: Solved) -> Note:
    case = solved.case
    routing = routing_words(case)
    if solved.gap > case.drivers.gap:
        routing = note("{routing} (not yet at equilibrium)", routing=routing)
    if case.has_turns:
        return _sentence_with_turns(solved, routing)
    return note(
        "With {demand} ({level}), {capacity} and {routing}, {finding}: "
        "{stuck:.1f}% of {trips} trips an hour get stuck, which over {period:g} minutes "
        "is {extra_time:,.0f}% extra travel time.",
        demand=case.assumptions.demand,
        level=solved.level,
        capacity=case.assumptions.capacity,
        routing=routing,
        finding=_worst_site(solved) if len(solved.hotspots) else _no_hotspot(solved),
        stuck=solved.summary["stuck"],
        trips=rounded(solved.summary["trips"]),
        period=solved.period,
        extra_time=solved.summary["extra_time"],
    )


def _sentence_with_turns(solved: Solved, routing: Note) -> Note:
    junctions = solved.junctions
    worst = int(np.lexsort((junctions["rank"], junctions["site_rank"]))[0])
    return note(
        "With {demand} ({level}), {capacity} and {routing}, {sites:# site is|# sites are} at "
        "{saturated:.0%} of capacity or more. Most time is lost at {place}: {lost} of {all_lost} "
        "vehicle-hours in {period:g} minutes. The {trips} trips an hour that have a route take "
        "{extra_time:,.0f}% longer than on empty roads, and {stuck:.1f}% get stuck.",
        demand=solved.case.assumptions.demand,
        level=solved.level,
        capacity=solved.case.assumptions.capacity,
        routing=routing,
        sites=solved.summary["hotspot_sites"],
        saturated=SATURATED_VC,
        place=solved.network.place_name(worst),
        lost=rounded(junctions["site_lost"][worst]),
        all_lost=rounded(solved.summary["queued_hours"]),
        period=solved.period,
        trips=rounded(solved.summary["trips"] - solved.summary["stranded_trips"]),
        extra_time=max(solved.summary["extra_time"], 0.0),
        stuck=solved.summary["stuck"],
    )


def _worst_site(solved: Solved) -> Note:
    count = solved.summary["hotspot_count"]
    sites = solved.summary["hotspot_sites"]
    worst = solved.hotspots[np.argmin(solved.junctions["site_rank"][solved.hotspots])]
    return note(
        "there {count:is one hotspot|are # hotspots}{sites}, {some:at|led by} {place} "
        "(+{dq} veh/h)",
        count=count,
        sites=note(" in {sites:one site|# sites}", sites=sites) if sites < count else "",
        some=sites,
        place=solved.network.place_name(worst),
        dq=rounded(solved.junctions["site_dq"][worst]),
    )


def _no_hotspot(solved: Solved) -> Note:
    if solved.summary["stuck"]:
        return note("there is no hotspot in the study area, though there is outside it")
    return note(
        "there is no hotspot, as congestion sets in at {onset} trips an hour, at {place}",
        onset=rounded(solved.summary["onset_trips"]),
        place=solved.network.place_name(solved.on_fixed_routes.assignment.solver.first_to_saturate),
    )
