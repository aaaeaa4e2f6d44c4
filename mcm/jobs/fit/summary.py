"""The figures of a fit, and its table of count sites."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import AnyArray
from ...base.tables import Table
from ...declarations.road_classes import CLASSES
from ...network.network import Network
from .counts import Counts
from .folds import CrossValidation
from .job import FIT_FIGURES
from .scores import geh, on_main_roads, score
from .sites import Sites
from .statuses import COMBINED


def fit_summary(
    network: Network, counts: Counts, sites: Sites, validation: CrossValidation
) -> dict[str, Any]:
    """Give the scores and the size of the demand, in the order of their declarations."""
    fitted = validation.fitted
    on_main_road = on_main_roads(sites)
    local_layer, long_layer = fitted.layers
    vehicle_metres = float(fitted.flows @ network.links.length_m)
    through_pct = 100 * (1 - fitted.inner_share)
    figures: dict[str, Any] = {
        "matched_count": len(sites.row),
        "unmatched_count": int((counts.left_out != COMBINED).sum()) - len(sites.row),
        "main_count": int(on_main_road.sum()),
        "street_count": len(np.unique(sites.street)),
        "trips": fitted.trips,
        "mean_trip_km": vehicle_metres / fitted.trips / 1000,
        "through_pct": round(through_pct, 9) or 0.0,  # With no gates: not 1e-14, nor −0.
        "local_decay": 1 / local_layer.decay / 60,
        "long_decay": 1 / long_layer.decay / 60,
        "driver_kinds": len(fitted.factors),
    }
    predictions = {
        "holdout": validation.held_out,
        "class": validation.by_class,
        "fitted": sites.flows(fitted.flows),
    }
    for prefix, flows in predictions.items():
        for key, value in score(flows, sites.vehicles, on_main_road).items():
            figures[f"{prefix}_{key}"] = value
    return {field.key: figures[field.key] for field in FIT_FIGURES}


def site_table(
    network: Network, counts: Counts, status: AnyArray, sites: Sites, validation: CrossValidation
) -> Table:
    """Give a row for every count, matched or not."""

    def for_all_counts(of_matched: AnyArray, if_left_out: Any = np.nan) -> AnyArray:
        column = np.full(len(status), if_left_out, dtype=of_matched.dtype)
        column[sites.row] = of_matched
        return column

    class_names = np.array([road_class.name for road_class in CLASSES], dtype=object)
    fitted_flows = sites.flows(validation.fitted.flows)
    return {
        "name": counts.site_names(),
        "row": counts.rows,
        "status": status,
        "street": for_all_counts(network.links.name[sites.link], ""),
        "class": for_all_counts(class_names[sites.road_class], ""),
        "ways": for_all_counts(np.where(sites.other >= 0, 2, 1), 0),
        "gap_m": for_all_counts(sites.gap_m),
        "fold": for_all_counts(validation.fold + 1, 0),
        "count": counts.vehicles,
        "fitted": for_all_counts(fitted_flows),
        "fit_geh": for_all_counts(geh(fitted_flows, sites.vehicles)),
        "held_out": for_all_counts(validation.held_out),
        "geh": for_all_counts(geh(validation.held_out, sites.vehicles)),
        "by_class": for_all_counts(validation.by_class),
        "class_geh": for_all_counts(geh(validation.by_class, sites.vehicles)),
    }
