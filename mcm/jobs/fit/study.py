"""Fit the demand to traffic counts, and say how well it predicts streets that it has not seen."""

from __future__ import annotations

import json
import os
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from ...base.arguments import check_kind, check_path
from ...base.memory import out_of_memory
from ...base.messages import InputError, Note
from ...base.progress import Callback, Progress
from ...base.tables import select
from ...declarations.job import CHART
from ...declarations.settings import JUNCTION_MODEL, SEED
from ...declarations.table_settings import ENCODING
from ...demand.fitted_file import fitted_from_json, fitted_to_json
from ...demand.patterns import Demand, from_fit
from ...files.map_layers import MapLayer
from ...files.text_files import with_encoding
from ...files.writing import write_text
from ...geometry.features import Features
from ...geometry.wkb import point_shapes
from ...model.result import Findings, on_links
from ...model.solution import Solution
from ...model.tables import link_table
from ...network.network import Network
from ...roads.assembly import Built
from .count_checks import plausibility_notes
from .count_fields import Columns
from .count_lines import on_their_roads
from .counts import Counts, read_counts
from .families import FAMILIES
from .folds import cross_validate
from .job import (
    COUNT_SITES,
    DEMAND_JSON,
    FITTED_JSON,
    FITTED_LINKS,
    MATCH_DISTANCE,
    PEAK_SHARE,
)
from .matching import match_counts
from .outputs import chart_of, fitted_demand
from .sites import Sites
from .streets import Streets
from .summary import fit_summary, site_table
from .verdict import coverage_notes, verdict_notes

_FEWEST_STREETS = 3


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
        return str(self.files[DEMAND_JSON])

    @cached_property
    def demand(self) -> Demand:
        """The fitted demand, just as its file would give it."""
        counts_name = json.loads(self.demand_json)["about"]["counts"]
        return from_fit(fitted_from_json(self.demand_json, counts_name))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the demand (.json), the sites (.csv), the chart (.svg) or all tables (.gpkg)."""
        check_path("path", path)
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
    place_fields: str | None = None,
    site_field: str | None = None,
    when_fields: str | None = None,
    part_fields: str | None = None,
    count_hour: float | None = None,
    encoding: str | None = None,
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
        A layer of points or lines in any CRS, or a table that says where each count was made.
    daily_field, hourly_field
        The vehicles in a day, or in the modelled hour. By default, a field such as aadt or vph.
    street_field, heading_field
        Each site's street, and the direction that was counted. By default, fields that hold
        such things. With no direction, a count is of both.
    place_fields
        A table's columns of x and y, as in "lon,lat", or its one of WKT or "latitude, longitude".
    site_field, when_fields, part_fields
        By which a site's rows are combined: its id, dates and times as in "year,hour", and
        vehicle classes or lanes. By default, they are found by what they hold.
    count_hour
        The start of the hour to take from rows for several times of day. By default, the busiest.
    encoding
        Of a text table that is not in UTF-8, UTF-16 or Windows-1252.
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
    check_kind("solution", solution, (Solution, Network), "a `Solution` or a `Network`")
    check_path("counts", counts)
    columns = Columns.checked(
        daily_field,
        hourly_field,
        street_field,
        heading_field,
        place_fields,
        site_field,
        when_fields,
        part_fields,
        count_hour,
        peak_share,
    )
    source = with_encoding(Path(counts), ENCODING.check(encoding))
    if isinstance(solution, Solution) and solution.solved.case.has_turns:
        raise InputError(
            "{model} is “turns” in this solution, and the fit knows no turns or controls.",
            cure="Give it the solution's `network`. The fitted demand can be used with turns.",
            model=JUNCTION_MODEL,
        )
    network = solution if isinstance(solution, Network) else solution.network
    match_distance = MATCH_DISTANCE.check(match_distance)
    seed = SEED.check(seed)
    return _fit_counts(network, source, columns, match_distance, seed, Progress(progress))


def study(
    built: Built,
    *,
    counts: Features | Path,
    daily_field: str | None,
    hourly_field: str | None,
    street_field: str | None,
    heading_field: str | None,
    place_fields: str | None,
    site_field: str | None,
    when_fields: str | None,
    part_fields: str | None,
    count_hour: float | None,
    peak_share: float,
    match_distance: float,
    seed: int,
    progress: Progress,
) -> Fit:
    """Fit a demand to the roads as they were built."""
    columns = Columns(
        daily_field,
        hourly_field,
        street_field,
        heading_field,
        place_fields,
        site_field,
        when_fields,
        part_fields,
        count_hour,
        peak_share,
    )
    return _fit_counts(built.network, counts, columns, match_distance, seed, progress)


def _fit_counts(
    network: Network,
    source: Path | Features,
    columns: Columns,
    match_distance: float,
    seed: int,
    progress: Progress,
) -> Fit:
    """Fit a demand to a file of counts, or to a layer that a front end has read."""
    check_cancelled = partial(progress, 0.0, "Matching the counts")
    count_notes: list[Note] = []
    streets = Streets(network, check_cancelled)
    counts = read_counts(source, columns, streets, count_notes)
    counts = on_their_roads(counts, streets, match_distance, check_cancelled)
    sites, status = match_counts(counts, streets, match_distance, count_notes, check_cancelled)
    _check_enough_streets(counts, sites, count_notes)
    count_notes += plausibility_notes(counts, sites, streets)
    try:
        validation = cross_validate(streets, sites, FAMILIES, seed, progress.part(0.02, 0.99))
    except MemoryError:
        raise out_of_memory() from None

    summary = fit_summary(network, counts, sites, validation)
    demand = fitted_demand(counts.source, streets, validation.fitted)
    demand_json = fitted_to_json(demand, about={"counts": counts.source, **summary})
    site_rows = site_table(network, counts, status, sites, validation)
    link_rows = link_table(network, validation.fitted.flows)
    reported = network.reported_links
    layers = [
        # In degrees, as a site that was left out may lie beyond the roads' CRS.
        MapLayer(COUNT_SITES, site_rows, partial(point_shapes, counts.degrees), "EPSG:4326"),
        on_links(FITTED_LINKS, network, select(link_rows, reported), reported),
        MapLayer(FITTED_JSON, {"json": np.array([demand_json], dtype=object)}),
    ]
    files = {CHART: chart_of(sites, validation, summary), DEMAND_JSON: demand_json}
    notes = [*network.notes, *count_notes, *coverage_notes(streets, sites), *verdict_notes(summary)]
    progress(1.0, "Fitted")
    return Fit(network, layers, summary, notes, files)


def _check_enough_streets(counts: Counts, sites: Sites, count_notes: list[Note]) -> None:
    street_count = len(np.unique(sites.street[sites.vehicles > 0]))
    if street_count < _FEWEST_STREETS:
        on_sites_left_out = [note for note in count_notes if "names" in note.values]
        raise InputError(
            "{file} has traffic on {streets:# street|# streets} of the network, and a fit needs "
            "{fewest}, so that some can be held out. {notes}",
            cure="Check that the counts and the roads cover the same place, that longitude and "
            "latitude are not swapped, and {setting}.",
            file=counts.source,
            streets=street_count,
            fewest=_FEWEST_STREETS,
            notes=on_sites_left_out,
            setting=MATCH_DISTANCE,
        )
