"""Check a run against what the city has observed, beside plain baselines."""

from __future__ import annotations

import os

from ...base.arguments import check_path
from ...base.messages import note
from ...base.progress import Callback, Progress
from ...declarations.job import CHART
from ...declarations.settings import DESTINATION_FIELD, DESTINATIONS, SEED
from ...declarations.table_settings import ENCODING
from ...files.map_layers import MapLayer
from ...files.place_tables import read_places
from ...geometry.features import Features
from ...geometry.plane import Plane
from ...geometry.wkb import point_shapes
from ...model.narrative import describe
from ...model.result import Findings
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from ...network.network import shapes_of
from .capacities import check_capacities
from .chart import chart_of
from .job import (
    AUTO,
    COUNTS,
    FREE_FLOW_FIELD,
    LINE_DIRECTION,
    OBSERVED,
    OBSERVED_FIELD,
    OBSERVED_KIND,
    PLACE_DISTANCE,
    PLACES,
    SCORES,
    SIGNAL_FIELD,
)
from .observations import read_observations
from .place_table import check_coverage, place_table
from .places import find_places
from .rankings import (
    DESTINATION_DENSITY,
    destination_density,
    model_score,
    road_baselines,
    site_flow,
)
from .scoring import score_rankings
from .verdict import score_figures, score_table, verdict_notes


def validate(
    solution: Solution,
    observed: str | os.PathLike[str],
    *,
    observed_field: str | None = None,
    observed_kind: str = AUTO,
    free_flow_field: str | None = None,
    signal_field: str | None = None,
    line_direction: str = AUTO,
    place_distance: float = PLACE_DISTANCE.default,
    encoding: str | None = None,
    seed: int = SEED.default,
    progress: Callback = None,
) -> Findings:
    """Score a solution against observations, beside chance and plain baselines.

    Parameters
    ----------
    solution
        Of a network from roads.
    observed
        A layer of points or lines in any CRS, or a table that says where each row is.
    observed_field, observed_kind
        The field, and what it holds: "speed", "travel_time", "delay", "index" or "counts". By
        default, the headings tell.
    free_flow_field
        What a speed or a travel time is set against. By default, a field whose heading says so.
    signal_field
        With counts: the field that marks the junctions with signals.
    line_direction
        Whether a line is of the traffic as it is "drawn", or in "both" directions.
    place_distance
        A place takes the highest score of the junctions within so many metres.
    encoding
        Of a text table that is not in UTF-8, UTF-16 or Windows-1252.
    seed
        Of the resampling that gives the intervals, and of the lots that decide ties.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `observed_places` and `scores`, the figures in `summary`, and a chart.
    """
    today = solved_of(solution)
    check_path("observed", observed)
    demand_settings = today.case.assumptions.demand_settings
    destinations = demand_settings.get(DESTINATIONS)
    return study(
        today,
        observed=read_places(observed, OBSERVED.geometry, ENCODING.check(encoding)),
        observed_field=OBSERVED_FIELD.check(observed_field),
        observed_kind=OBSERVED_KIND.check(observed_kind),
        free_flow_field=FREE_FLOW_FIELD.check(free_flow_field),
        signal_field=SIGNAL_FIELD.check(signal_field),
        line_direction=LINE_DIRECTION.check(line_direction),
        place_distance=PLACE_DISTANCE.check(place_distance),
        destinations=read_places(destinations, DESTINATIONS.geometry) if destinations else None,
        destination_field=demand_settings.get(DESTINATION_FIELD),
        seed=SEED.check(seed),
        progress=Progress(progress),
    )


def study(
    today: Solved,
    *,
    observed: Features,
    observed_field: str | None,
    observed_kind: str,
    free_flow_field: str | None,
    signal_field: str | None,
    line_direction: str,
    place_distance: float,
    destinations: Features | None,
    destination_field: str | None,
    seed: int,
    progress: Progress,
) -> Findings:
    """Match the observations to junctions, and score the model and the baselines there."""
    progress(0.0, "Matching observations")
    network = today.network
    plane = Plane(shapes_of(network).degrees)
    notes = describe(today)
    observations = read_observations(
        observed, plane, notes, field=observed_field, kind=observed_kind, free_flow=free_flow_field
    )
    places = find_places(observations, network, plane, place_distance, line_direction, notes)
    summary = check_coverage(observations, places, place_distance, notes)
    matched = places.matched

    are_counts = observations.kind == COUNTS
    model = places.highest(site_flow(today) if are_counts else model_score(today))
    table = place_table(network, observations, places, model)
    if are_counts:
        fields, figures = check_capacities(today, observations, places, signal_field, notes)
        table.update(fields)
        summary.update(figures)
    elif signal_field:
        notes.append(note("{setting} has no effect without counts.", setting=SIGNAL_FIELD))

    baselines = road_baselines(network)
    density = destination_density(today, destinations, destination_field)
    if density is not None:
        baselines[DESTINATION_DENSITY] = density
    scores = score_rankings(
        observations.badness[places.feature[matched]],
        places.xy[matched],
        model[matched],
        {name: places.highest(values)[matched] for name, values in baselines.items()},
        anchors=places.anchor[matched],
        seed=seed,
        tick=lambda share: progress(share, "Scoring"),
    )
    layers = [
        MapLayer(PLACES, table, lambda: point_shapes(plane.degrees(places.xy)), "EPSG:4326"),
        MapLayer(SCORES, score_table(scores)),
    ]
    summary = {**score_figures(scores), **summary}
    notes += verdict_notes(scores)
    return Findings(network, layers, summary, notes, {CHART: chart_of(scores)})
