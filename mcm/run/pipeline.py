"""The main job as every front end runs it: from settings and input layers to a solution."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, Union

from ..base.messages import InputError
from ..base.progress import Callback, Progress
from ..capacity.measured import measured_capacities
from ..declarations import settings as declared
from ..declarations.catalogue import REPORT
from ..declarations.options import FileOutput, LayerInput
from ..declarations.settings import Settings
from ..demand.patterns import Demand, from_weights, from_zones
from ..demand.weights import WeightLayer
from ..geometry.features import Features
from ..model.model import Model
from ..model.solution import Solution
from ..network.network import Network
from ..roads.build import Built, build_network

# The layers other than the roads that were given. A table may still be a file.
Given = Mapping[LayerInput, Union[Features, Path]]


def layer_of(given: Given, setting: LayerInput) -> Features | None:
    """Give an input that has a geometry, if it was given."""
    layer = given.get(setting)
    return layer if isinstance(layer, Features) else None


def build_roads(roads: Features, settings: Settings, given: Given, progress: Progress) -> Built:
    """Build the network, with any study area and any zones' centroids."""
    centroids = layer_of(given, declared.ZONES) if settings.connectors else None
    return build_network(roads, settings, progress, layer_of(given, declared.AREA), centroids)


def find_hotspots(
    network: Network,
    settings: Settings,
    given: Given,
    progress: Callback,
    *,
    demand: Demand | None = None,
    capacity: Any = None,
    executor: Executor | None = None,
) -> Solution:
    """Solve. `demand` and `capacity` are those of a table of junctions, if there is one."""
    _check_together(settings, demand is not None)
    demand = demand or _demand(settings, given)
    if settings.through:
        demand = demand.with_through_traffic(settings.through)
    capacity = settings.capacity if capacity is None else capacity
    if points := layer_of(given, declared.CAPACITY_POINTS):
        measured = measured_capacities(points, network, settings.capacity_field or "capacity")
        measured.elsewhere, capacity = capacity, measured
    limits: dict[str, Any] = {"gap": settings.gap, "rounds": settings.rounds, "executor": executor}
    model = Model(network, demand=demand, capacity=capacity, routing=settings.routing, **limits)
    return model._solve(settings, Progress(progress))


def file_texts(
    found: Any, files: Iterable[FileOutput], settings: Settings, roads: str, progress: Progress
) -> dict[FileOutput, str]:
    """Give the text of each file that a job was asked for. `roads` names the road layer."""
    from ..report.page import report_page  # It builds on the studies, which build on this.

    return {
        file: report_page(found, settings, roads, progress)
        if file is REPORT
        else getattr(found, file.key)
        for file in files
    }


def _demand(settings: Settings, given: Given) -> Demand:
    if settings.fitted_demand:
        return Demand.fitted(settings.fitted_demand)
    if declared.TRIP_TABLE in given:
        zones = layer_of(given, declared.ZONES)
        return from_zones(given[declared.TRIP_TABLE], zones, settings.zone_field, settings.reach)
    origins, destinations = (
        WeightLayer(layer, getattr(settings, field.key), field)
        if (layer := layer_of(given, source))
        else None
        for source, field in (
            (declared.ORIGINS, declared.ORIGIN_FIELD),
            (declared.DESTINATIONS, declared.DESTINATION_FIELD),
        )
    )
    return from_weights(
        (origins, destinations),
        streets=settings.demand == "streets",
        trip_rate=settings.trip_rate,
        reach=settings.reach,
        decay=settings.decay,
    )


def _check_together(settings: Settings, from_table: bool) -> None:
    """Refuse a setting that another would silently void, or that lacks its partner."""
    chosen = [x for x in declared.OPTIONS if getattr(settings, x.key) != x.default]
    for setting, partner in declared.NEEDS:
        if setting in chosen and partner not in chosen:
            template = "{setting} is set, and {partner} is not."
            raise InputError(
                template, cure="Set both, or neither.", setting=setting, partner=partner
            )
    for void, others in declared.VOIDS:
        if void in chosen and all(other in chosen for other in others):
            template, cure = "{setting} has no effect beside {others}.", "Leave one of them out."
            raise InputError(template, cure=cure, setting=void, others=others)
    weights = (declared.ORIGINS, declared.DESTINATIONS, declared.DEMAND, declared.DECAY)
    sources: list[Any] = [next((x for x in weights if x in chosen), None)]
    sources += [x for x in (declared.TRIP_TABLE, declared.FITTED_DEMAND) if x in chosen]
    sources = [x for x in (*sources, "the table of junctions" * from_table) if x]
    if settings.fitted_demand and settings.through:
        sources.append(declared.THROUGH)
    if len(sources) > 1:
        raise InputError(
            "These each say what the trips are, and cannot be used together: {sources}.",
            cure="Keep one of them.",
            sources=sources,
        )
