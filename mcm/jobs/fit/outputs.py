"""The demand and the chart that a fit gives."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...capacity.counted import Counted
from ...demand.fitted import FittedDemand
from ...network.network import shapes_of
from .folds import CrossValidation
from .scatter import ScatterPanel, scatter
from .scores import on_main_roads, scored_sites
from .search import Estimate
from .sites import Sites
from .streets import Streets
from .verdict import scores_in_words


def fitted_demand(
    name: str, streets: Streets, estimate: Estimate, counted: Counted
) -> FittedDemand:
    """Tie the estimate to places, so that it outlasts edits to the roads."""
    network = streets.network
    end_headings = streets.heading[np.array([streets.first, streets.last])]
    return FittedDemand(
        name=name,
        degrees=shapes_of(network).degrees,
        layers=estimate.layers,
        junction_seconds=estimate.family.junction_seconds,
        give_way_seconds=estimate.family.give_way_seconds,
        ends=np.array([network.tails, network.heads]),
        bearings=np.degrees(np.arctan2(end_headings[..., 0], end_headings[..., 1])),
        factors=np.array(estimate.factors),
        counted=counted,
    )


def chart_of(sites: Sites, validation: CrossValidation, summary: dict[str, Any]) -> str:
    """Draw the held-out flows against the counts, beside those of road class alone."""
    scored = scored_sites(sites)
    by_demand = ScatterPanel(
        title="Fitted demand, on held-out streets",
        scores=str(scores_in_words(summary, "holdout")),
        predictions=validation.held_out[scored],
    )
    by_class = ScatterPanel(
        title="Road class alone, on held-out streets",
        scores=str(scores_in_words(summary, "class")),
        predictions=validation.by_class[scored],
    )
    return scatter(sites.vehicles[scored], on_main_roads(sites)[scored], [by_demand, by_class])
