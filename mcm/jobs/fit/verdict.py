"""Say in words how far a fit can be trusted."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.messages import Note, note, warning
from ...declarations.settings import SEED
from ...network.link_geometry import RANK_NAMES, RANK_OF_CLASS
from .scores import scored_sites
from .sites import Sites
from .streets import IS_SLIP_ROAD, Streets

_FEW_STREETS = 20
_FEW_SITES = 3
_USEFUL_RANK_CORRELATION = 0.5


def scores_in_words(summary: dict[str, Any], prefix: str) -> Note:
    """Spell the scores whose keys start with a prefix, such as “holdout”."""

    def shown(key: str) -> Note | str:
        value = summary[f"{prefix}_{key}"]
        return note("unknown") if value is None else f"{value:.2f}"

    return note(
        "R² {r2}, rank {rank} (main roads {main}), GEH under 5 at {good:.0f}%",
        r2=shown("r2"),
        rank=shown("rank"),
        main=shown("main_rank"),
        good=summary[f"{prefix}_geh_under_5"],
    )


def coverage_notes(streets: Streets, sites: Sites) -> list[Note]:
    """Say what the counts and the roads leave open."""
    notes = []
    if not len(streets.network.gates.junction):
        template = "No main road crosses the edge of the data, so there is no through traffic."
        notes.append(note(template))

    counted_classes = sites.road_class[~IS_SLIP_ROAD[sites.road_class]]
    site_count = np.bincount(RANK_OF_CLASS[counted_classes], minlength=len(RANK_NAMES))
    ranks_present = np.unique(streets.rank).tolist()
    barely_counted = [RANK_NAMES[rank] for rank in ranks_present if site_count[rank] < _FEW_SITES]
    if barely_counted:
        template = "These classes have under {few} counts, so their flows are guesses: {classes}."
        notes.append(warning(template, few=_FEW_SITES, classes=barely_counted))
    return notes


def verdict_notes(summary: dict[str, Any], sites: Sites) -> list[Note]:
    """Describe the demand, warn of its weaknesses, and end with its scores."""
    if summary["driver_kinds"] > 1:
        routes = note("spread over nearly fastest routes")
    else:
        routes = note("on the fastest routes")
    demand = note(
        "The fitted demand has {trips:,.0f} trips an hour, of {km:.1f} km on average, "
        "{routes}. Counts fix the flows far better than the number and length of the trips.",
        trips=summary["trips"],
        km=summary["mean_trip_km"],
        routes=routes,
    )
    scored = sites[scored_sites(sites)]
    scores = note(
        "At {sites:,} sites on {streets:,} streets, with whole streets held out, the fitted "
        "demand scores {held_out}. Road class alone scores {by_class}.",
        sites=len(scored.row),
        streets=len(np.unique(scored.street)),
        held_out=scores_in_words(summary, "holdout"),
        by_class=scores_in_words(summary, "class"),
    )
    floors = note(
        "In runs with this demand, {count:# junction|# junctions} can serve at least the traffic "
        "that was counted there, unless you give a capacity.",
        count=summary["floor_count"],
    )
    return [demand, floors, *_junction_scores(summary), *_weaknesses(summary), scores]


def _junction_scores(summary: dict[str, Any]) -> list[Note]:
    """Score the counts at junctions apart, if there are counts on streets too."""
    if summary["junction_r2"] is None or summary["counted_junctions"] == summary["matched_count"]:
        return []
    template = (
        "At the {count:,} counted junctions, held-out R² is {r2:.2f}, against {by_class:.2f} for "
        "road class alone. The other scores are of the counts on streets."
    )
    values = {"r2": summary["junction_r2"], "by_class": summary["junction_class_r2"]}
    return [note(template, count=summary["counted_junctions"], **values)]


def _weaknesses(summary: dict[str, Any]) -> list[Note]:
    warnings = []
    if summary["street_count"] < _FEW_STREETS:
        template = (
            "Only {count} streets are counted, so the scores are rough. Try another {setting}."
        )
        warnings.append(warning(template, count=summary["street_count"], setting=SEED))

    r2 = summary["holdout_r2"]
    main_rank = summary["holdout_main_rank"]
    if r2 is None or r2 <= max(summary["class_r2"], 0):
        template = (
            "On held-out streets the fit does no better than the usual count of a road's class, so "
            "do not rely on its flows where there is no count."
        )
        warnings.append(warning(template))
    elif main_rank is None or main_rank < _USEFUL_RANK_CORRELATION:
        template = "The fit is not shown to tell which uncounted main road is the busier."
        warnings.append(warning(template))
    return warnings
