"""Fit the demand to traffic counts, and say how well it predicts streets that it has not seen."""

from __future__ import annotations

import json
import os
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import AnyArray, FloatArray
from ...base.memory import out_of_memory
from ...base.messages import InputError, Note, note, warning
from ...base.progress import Callback, Progress
from ...base.tables import Table, select
from ...declarations.job import CHART
from ...declarations.road_classes import CLASSES
from ...declarations.settings import SEED
from ...demand.fitted import FittedDemand
from ...demand.fitted_file import fitted_from_json, fitted_to_json
from ...demand.patterns import Demand, from_fit
from ...files.map_layers import MapLayer
from ...files.writing import write_text
from ...geometry.features import Features
from ...geometry.wkb import point_shapes
from ...model.result import Findings, on_links
from ...model.solution import Solution
from ...model.tables import link_table
from ...network.link_geometry import RANK_NAMES, RANK_OF_CLASS
from ...network.network import Network, shapes_of
from ...roads.assembly import Built
from .counts import Columns, Counts, read_counts
from .families import FAMILIES
from .folds import Trial, cross_validate
from .job import (
    COUNT_SITES,
    DAILY_FIELD,
    DEMAND_JSON,
    FIT_FIGURES,
    FITTED_JSON,
    FITTED_LINKS,
    HEADING_FIELD,
    HOURLY_FIELD,
    MATCH_DISTANCE,
    PEAK_SHARE,
    SCORED,
    STREET_FIELD,
)
from .matching import Sites, match_counts, site_names
from .scatter import scatter
from .scores import geh, on_main_roads, score
from .search import Fitted
from .streets import Streets

_FEWEST_STREETS = 3
_FEW_STREETS = 20
_FEW_SITES = 3
_STEP = "Matching the counts"


class Fit(Findings):
    """The findings of `fit`.

    Attributes
    ----------
    demand
        The fitted demand, for a `Model`.
    demand_json
        The same as text. `Demand.fitted` reads it from a file.
    """

    @property
    def demand_json(self) -> str:
        """The fitted demand as text."""
        return self.files[DEMAND_JSON]

    @cached_property
    def demand(self) -> Demand:
        """The fitted demand, just as its file would give it."""
        counts_name = json.loads(self.demand_json)["about"]["counts"]
        return from_fit(fitted_from_json(self.demand_json, counts_name))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the demand (.json), the sites (.csv), the chart (.svg) or all tables (.gpkg)."""
        if Path(path).suffix.lower() == ".json":
            write_text(Path(path), self.demand_json)
        else:
            super().write(path)


def fit(
    solution: Solution | Network,
    counts: str | os.PathLike[str],
    *,
    daily_field: str | None = None,
    hourly_field: str | None = None,
    street_field: str | None = None,
    heading_field: str | None = None,
    peak_share: float = PEAK_SHARE.default,
    match_distance: float = MATCH_DISTANCE.default,
    seed: int = SEED.default,
    progress: Callback = None,
) -> Fit:
    """Fit a demand to traffic counts, and score it on streets that were held out of the fit.

    Parameters
    ----------
    solution
        The roads: a network, or a solution of which only the network is used.
    counts
        A layer of points in any CRS, or a table with longitude and latitude.
    daily_field, hourly_field
        The vehicles in a day, or in the modelled hour. By default, a field such as aadt or vph.
    street_field, heading_field
        Each site's street, and the direction that was counted. By default, fields with a usual
        name. With no direction, a count is of both.
    peak_share
        The percentage of a day's traffic in the modelled hour.
    match_distance
        The farthest that a site may be from its road, in metres.
    seed
        It deals the streets into folds, so it changes the scores and not the demand.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `sites` and `links`, the scores in `summary`, a scatter chart, and the `demand`.
    """
    columns = Columns(
        DAILY_FIELD.check(daily_field),
        HOURLY_FIELD.check(hourly_field),
        STREET_FIELD.check(street_field),
        HEADING_FIELD.check(heading_field),
        PEAK_SHARE.check(peak_share),
    )
    network = solution if isinstance(solution, Network) else solution.network
    metres = MATCH_DISTANCE.check(match_distance)
    return fit_counts(network, Path(counts), columns, metres, SEED.check(seed), Progress(progress))


def study(
    built: Built,
    *,
    counts: Features | Path,
    daily_field: str | None,
    hourly_field: str | None,
    street_field: str | None,
    heading_field: str | None,
    peak_share: float,
    match_distance: float,
    seed: int,
    progress: Progress,
) -> Fit:
    """Fit a demand to the roads as they were built."""
    columns = Columns(daily_field, hourly_field, street_field, heading_field, peak_share)
    return fit_counts(built.network, counts, columns, match_distance, seed, progress)


def fit_counts(
    network: Network,
    source: Path | Features,
    columns: Columns,
    metres: float,
    seed: int,
    progress: Progress,
) -> Fit:
    """Fit a demand to a file of counts, or to a layer that a front end has read."""

    def tick() -> None:
        progress(0.0, _STEP)

    notes = list(network.notes)
    counts = read_counts(source, columns, shapes_of(network), notes)
    streets = Streets(network, tick)
    sites, status = match_counts(counts, streets, metres, notes, tick)
    _check_enough(counts, sites, notes[len(network.notes) :])
    try:
        trial = cross_validate(streets, sites, FAMILIES, seed, progress.part(0.02, 0.99))
    except MemoryError:
        raise out_of_memory() from None
    summary = _summary(streets, sites, trial, len(status))
    demand = _fitted_demand(counts.source, streets, trial.fitted)
    text = fitted_to_json(demand, about={"counts": counts.source, **summary})
    links = link_table(network, trial.fitted.flows)
    shown = network.reported_links
    sites_table = _site_table(counts, status, streets, sites, trial)
    layers = [
        # In degrees, as a site that was left out may lie beyond the roads' CRS.
        MapLayer(COUNT_SITES, sites_table, partial(point_shapes, counts.degrees), "EPSG:4326"),
        on_links(FITTED_LINKS, network, select(links, shown), shown),
        MapLayer(FITTED_JSON, {"json": np.array([text], dtype=object)}),
    ]
    panels = [
        ("Fitted demand, on held-out streets", str(_scores(summary, "holdout")), trial.held_out),
        ("Road class alone, on held-out streets", str(_scores(summary, "class")), trial.by_class),
    ]
    chart = scatter(sites.vehicles, on_main_roads(sites), panels)
    progress(1.0, "Fitted")
    notes += [*_gaps(streets, sites), *_verdict(summary)]
    return Fit(network, layers, summary, notes, {CHART: chart, DEMAND_JSON: text})


def _fitted_demand(name: str, streets: Streets, fitted: Fitted) -> FittedDemand:
    network = streets.network
    end_headings = streets.heading[np.array([streets.first, streets.last])]
    return FittedDemand(
        name=name,
        degrees=shapes_of(network).degrees,
        layers=fitted.layers,
        junction_seconds=fitted.family.junction_seconds,
        give_way_seconds=fitted.family.give_way_seconds,
        ends=np.array([network.tails, network.heads]),
        bearings=np.degrees(np.arctan2(end_headings[..., 0], end_headings[..., 1])),
        factors=np.array(fitted.factors),
    )


def _check_enough(counts: Counts, sites: Sites, notes: list[Note]) -> None:
    streets = len(np.unique(sites.street[sites.vehicles > 0]))
    if streets < _FEWEST_STREETS:
        raise InputError(
            "{file} has traffic on {streets:# street|# streets} of the network, and a fit needs "
            "{fewest}, so that some can be held out. {notes}",
            cure="Check that the counts and the roads cover the same place, that longitude and "
            "latitude are not swapped, and {setting}.",
            file=counts.source,
            streets=streets,
            fewest=_FEWEST_STREETS,
            notes=[x for x in notes if "names" in x.values],
            setting=MATCH_DISTANCE,
        )


def _summary(streets: Streets, sites: Sites, trial: Trial, total: int) -> dict[str, Any]:
    fitted, main = trial.fitted, on_main_roads(sites)
    predictions = trial.held_out, trial.by_class, sites.flows(fitted.flows)
    figures = {
        f"{prefix}_{key}": value
        for prefix, flows in zip(SCORED, predictions)
        for key, value in score(flows, sites.vehicles, main).items()
    }
    figures.update(
        matched_count=len(main),
        unmatched_count=total - len(main),
        main_count=int(main.sum()),
        street_count=len(np.unique(sites.street)),
        trips=fitted.trips,
        mean_trip_km=float(fitted.flows @ streets.network.links.length_m) / fitted.trips / 1000,
        through_pct=round(100 * (1 - fitted.inner_trips / fitted.trips), 9) + 0.0,
        local_decay=1 / fitted.layers[0].decay / 60,
        long_decay=1 / fitted.layers[1].decay / 60,
        driver_kinds=len(fitted.factors),
    )
    return {field.key: figures[field.key] for field in FIT_FIGURES}


def _site_table(
    counts: Counts, status: AnyArray, streets: Streets, sites: Sites, trial: Trial
) -> Table:
    def everywhere(values: AnyArray, missing: Any = np.nan) -> AnyArray:
        column = np.full(len(status), missing, dtype=values.dtype)
        column[sites.row] = values
        return column

    def predicted(key: str, geh_key: str, flows: FloatArray) -> Table:
        return {key: everywhere(flows), geh_key: everywhere(geh(flows, sites.vehicles))}

    classes = np.array([own.name for own in CLASSES], dtype=object)
    return {
        "name": site_names(counts),
        "row": counts.rows,
        "status": status,
        "street": everywhere(streets.network.links.name[sites.link], ""),
        "class": everywhere(classes[sites.road_class], ""),
        "ways": everywhere(1 + (sites.other >= 0), 0),
        "gap_m": everywhere(sites.gap_m),
        "fold": everywhere(trial.fold + 1, 0),
        "count": counts.vehicles,
        **predicted("fitted", "fit_geh", sites.flows(trial.fitted.flows)),
        **predicted("held_out", "geh", trial.held_out),
        **predicted("by_class", "class_geh", trial.by_class),
    }


def _scores(summary: dict[str, Any], prefix: str) -> Note:
    r2, rank, main = (
        note("unknown") if summary[key] is None else f"{summary[key]:.2f}"
        for key in (f"{prefix}_r2", f"{prefix}_rank", f"{prefix}_main_rank")
    )
    template = "R² {r2}, rank {rank} (main roads {main}), GEH under 5 at {good:.0f}%"
    return note(template, r2=r2, rank=rank, main=main, good=summary[f"{prefix}_geh_under_5"])


def _gaps(streets: Streets, sites: Sites) -> list[Note]:
    """Say what the counts and the roads leave open."""
    notes = []
    if not len(streets.network.gates.junction):
        notes.append(
            note("No main road crosses the edge of the data, so there is no through traffic.")
        )
    whole = np.array([not own.name.endswith("_link") for own in CLASSES])
    counted = np.bincount(
        RANK_OF_CLASS[sites.road_class[whole[sites.road_class]]], minlength=len(RANK_NAMES)
    )
    thin = [RANK_NAMES[x] for x in np.unique(streets.rank).tolist() if counted[x] < _FEW_SITES]
    if thin:
        template = "These classes have under {few} counts, so their flows are guesses: {classes}."
        notes.append(warning(template, few=_FEW_SITES, classes=thin))
    return notes


def _verdict(summary: dict[str, Any]) -> list[Note]:
    spread = summary["driver_kinds"] > 1
    notes = [
        note(
            "The fitted demand has {trips:,.0f} trips an hour, of {km:.1f} km on average, "
            "{routes}. Counts fix the flows far better than the number and length of the trips.",
            trips=summary["trips"],
            km=summary["mean_trip_km"],
            routes=note("spread over nearly fastest routes" if spread else "on the fastest routes"),
        )
    ]
    if summary["street_count"] < _FEW_STREETS:
        template = (
            "Only {count} streets are counted, so the scores are rough. Try another {setting}."
        )
        notes.append(warning(template, count=summary["street_count"], setting=SEED))
    if summary["holdout_r2"] is None or summary["holdout_r2"] <= max(summary["class_r2"], 0):
        template = (
            "On held-out streets the fit does no better than the usual count of a road's class, so "
            "do not rely on its flows where there is no count."
        )
        notes.append(warning(template))
    elif (summary["holdout_main_rank"] or 0.0) < 0.5:
        notes.append(
            warning("The fit is not shown to tell which uncounted main road is the busier.")
        )
    sentence = note(
        "At {sites:,} sites on {streets:,} streets, with whole streets held out, the fitted "
        "demand scores {own}. Road class alone scores {other}.",
        sites=summary["matched_count"],
        streets=summary["street_count"],
        own=_scores(summary, "holdout"),
        other=_scores(summary, "class"),
    )
    return [*notes, sentence]
