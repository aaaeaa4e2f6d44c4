"""The steps of a fit, from the counts to the findings."""

from __future__ import annotations

import json
import os
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from ...base.arguments import check_path
from ...base.memory import out_of_memory
from ...base.messages import Note
from ...base.progress import Progress
from ...base.tables import select
from ...declarations.job import CHART
from ...demand.fitted_file import fitted_from_json, fitted_to_json
from ...demand.patterns import Demand, from_fit
from ...files.map_layers import MapLayer
from ...files.writing import write_text
from ...geometry.wkb import point_shapes
from ...junctions.layout import JunctionData, lay_out
from ...model.result import Findings, on_links
from ...model.tables import link_table
from ...network.network import Network
from .evidence import Sources, read_and_match, source_names
from .families import FAMILIES
from .floors import counted_traffic
from .folds import cross_validate
from .job import COUNT_SITES, DEMAND_JSON, FITTED_JSON, FITTED_LINKS
from .outputs import chart_of, fitted_demand
from .sites import Sites
from .streets import Streets
from .summary import fit_summary, site_table
from .verdict import coverage_notes, verdict_notes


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


def fit_counts(
    network: Network,
    sources: Sources,
    junction_data: JunctionData | None,
    seed: int,
    progress: Progress,
) -> Fit:
    """Fit a demand to files of counts, or to layers that a front end has read."""
    check_cancelled = partial(progress, 0.0, "Matching the counts")
    notes: list[Note] = [*network.notes]
    streets = Streets(network, check_cancelled)
    matched = read_and_match(sources, streets, notes, check_cancelled)
    sites = Sites.joined([file.sites for file in matched])
    junctions = None
    if junction_data:
        junctions = lay_out(
            network, junction_data, partial(progress, 0.01, "Reading the junctions")
        )
        notes += junctions.notes
    try:
        fitting = progress.part(0.02, 0.99)
        validation = cross_validate(streets, sites, FAMILIES, junctions, seed, fitting)
    except MemoryError:
        raise out_of_memory() from None

    fitted = validation.fitted
    counted = counted_traffic(network, sites, fitted.flows)
    summary = fit_summary(network, matched, sites, validation, counted)
    name = source_names(matched)
    about = {"counts": name, "junction_model": "turns" if junctions else "paper", **summary}
    demand_json = fitted_to_json(fitted_demand(name, streets, fitted, counted), about)
    site_rows = site_table(network, matched, validation)
    site_degrees = np.concatenate([file.counts.degrees for file in matched])
    link_rows = {**link_table(network, fitted.flows), "counted": counted.links}
    reported = network.reported_links
    layers = [
        # In degrees, as a site that was left out may lie beyond the roads' CRS.
        MapLayer(COUNT_SITES, site_rows, partial(point_shapes, site_degrees), "EPSG:4326"),
        on_links(FITTED_LINKS, network, select(link_rows, reported), reported),
        MapLayer(FITTED_JSON, {"json": np.array([demand_json], dtype=object)}),
    ]
    files = {CHART: chart_of(sites, validation, summary), DEMAND_JSON: demand_json}
    notes += [*coverage_notes(streets, sites), *verdict_notes(summary, sites)]
    progress(1.0, "Fitted")
    return Fit(network, layers, summary, notes, files)
