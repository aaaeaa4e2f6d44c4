"""The figures of a fit, and its table of count sites."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.arrays import AnyArray, IntArray
from ...base.tables import Table, stack
from ...capacity.counted import Counted
from ...declarations.road_classes import CLASSES
from ...network.network import Network
from .evidence import Matched
from .folds import CrossValidation
from .job import FIT_FIGURES
from .scores import geh, log_r_squared, on_main_roads, score, scored_sites
from .sites import Sites
from .statuses import REASONS


def fit_summary(
    network: Network,
    files: list[Matched],
    sites: Sites,
    validation: CrossValidation,
    counted: Counted,
) -> dict[str, Any]:
    """Give the scores and the size of the demand, in the order of their declarations."""
    fitted = validation.fitted
    on_main_road = on_main_roads(sites)
    local_layer, long_layer = fitted.layers
    vehicle_metres = float(fitted.flows @ network.links.length_m)
    through_pct = 100 * (1 - fitted.inner_share)
    figures: dict[str, Any] = {
        "matched_count": len(sites.row),
        "unmatched_count": sum(int(np.isin(file.status, REASONS).sum()) for file in files),
        "main_count": int(on_main_road.sum()),
        "street_count": len(np.unique(sites.street)),
        "trips": fitted.trips,
        "mean_trip_km": vehicle_metres / fitted.trips / 1000,
        "through_pct": round(through_pct, 9) or 0.0,  # With no gates: not 1e-14, nor −0.
        "local_decay": 1 / local_layer.decay / 60,
        "long_decay": 1 / long_layer.decay / 60,
        "driver_kinds": len(fitted.factors),
        "counted_junctions": int(sites.at_junction.sum()),
        "floor_count": int(np.count_nonzero(counted.junctions)),
    }
    predictions = {
        "holdout": validation.held_out,
        "class": validation.by_class,
        "fitted": sites.flows(fitted.flows),
    }
    scored = scored_sites(sites)
    for prefix, flows in predictions.items():
        for key, value in score(
            flows[scored], sites.vehicles[scored], on_main_road[scored]
        ).items():
            figures[f"{prefix}_{key}"] = value
    at_junction = sites.at_junction
    for key, prefix in (("junction_r2", "holdout"), ("junction_class_r2", "class")):
        figures[key] = log_r_squared(predictions[prefix][at_junction], sites.vehicles[at_junction])
    return {field.key: figures[field.key] for field in FIT_FIGURES}


def site_table(network: Network, files: list[Matched], validation: CrossValidation) -> Table:
    """Give a row for every count, matched or not."""
    bounds = np.cumsum([0, *(len(file.sites.row) for file in files)])
    return stack(
        [
            _rows_of_file(network, file, np.arange(first, stop), validation)
            for file, first, stop in zip(files, bounds, bounds[1:])
        ]
    )


def _rows_of_file(
    network: Network, file: Matched, among_all: IntArray, validation: CrossValidation
) -> Table:
    kind, counts, sites, status = file
    held_out = validation.held_out[among_all]
    by_class = validation.by_class[among_all]

    def for_all_counts(of_matched: AnyArray, if_left_out: Any = np.nan) -> AnyArray:
        column = np.full(len(status), if_left_out, dtype=of_matched.dtype)
        column[sites.row] = of_matched
        return column

    class_names = np.array([road_class.name for road_class in CLASSES], dtype=object)
    fitted_flows = sites.flows(validation.fitted.flows)
    return {
        "name": counts.site_names(),
        "kind": np.full(len(status), kind, dtype=object),
        "row": counts.rows,
        "status": status,
        "street": for_all_counts(network.links.name[sites.link], ""),
        "class": for_all_counts(class_names[sites.road_class], ""),
        "ways": for_all_counts(np.diff(sites.links.indptr).astype(np.intp), 0),
        "gap_m": for_all_counts(sites.gap_m),
        "fold": for_all_counts(validation.fold[among_all] + 1, 0),
        "count": counts.vehicles,
        "fitted": for_all_counts(fitted_flows),
        "fit_geh": for_all_counts(geh(fitted_flows, sites.vehicles)),
        "held_out": for_all_counts(held_out),
        "geh": for_all_counts(geh(held_out, sites.vehicles)),
        "by_class": for_all_counts(by_class),
        "class_geh": for_all_counts(geh(by_class, sites.vehicles)),
    }
