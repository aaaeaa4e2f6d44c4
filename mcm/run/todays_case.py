"""From the settings that jobs share to today's case."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..base.messages import InputError, Note, note
from ..capacity.measured import measured_capacities
from ..declarations.options import LayerInput, Setting
from ..declarations.settings import (
    CAPACITY,
    CAPACITY_FIELD,
    CAPACITY_POINTS,
    CONTROLS,
    DECAY,
    DEMAND,
    DESTINATION_FIELD,
    DESTINATIONS,
    FITTED_DEMAND,
    GAP,
    NEEDS,
    ORIGIN_FIELD,
    ORIGINS,
    REACH,
    ROUNDS,
    ROUTING,
    SAMPLE,
    THROUGH,
    TIME_FIELD,
    TIME_UNIT,
    TRIP_RATE,
    TRIP_TABLE,
    TURNS,
    VOIDS,
    ZONE_FIELD,
    ZONES,
)
from ..declarations.table_settings import ENCODING
from ..declarations.values import SettingValues
from ..demand.patterns import Demand, from_weights, from_zones
from ..demand.trip_table import TripTable
from ..demand.weights import WeightLayer
from ..files.text_files import with_encoding
from ..formats.link_tables import JunctionAmounts, add_junctions
from ..formats.od_matrix import TripChoices
from ..junctions.user_data import junction_data_of
from ..model.case import Case, Drivers, make_case
from ..network.network import Network

# The layers that some settings name. A table may still be a file.
OpenLayers = Mapping[LayerInput, Any]

_WEIGHT_SETTINGS = (ORIGINS, DESTINATIONS, DEMAND, DECAY)


def todays_case(
    network: Network,
    settings: SettingValues,
    layers: OpenLayers,
    junctions_source: str | None,
    *,
    by_period: bool = False,
) -> Case:
    """Put the trips and capacities that the settings ask for on a network.

    With `by_period`, the busiest of a table's demands stands for them all.
    """
    listed = JunctionAmounts()
    if junctions_source:
        table = with_encoding(Path(junctions_source), settings[ENCODING])
        network, listed = add_junctions(network, table, settings[CAPACITY])
    trips_are_listed = listed.generation is not None or listed.attraction is not None
    _check_partners(settings)
    _check_one_demand(settings, trips_are_listed)

    if trips_are_listed:
        demand = Demand.weighted(listed.generation, listed.attraction)
    else:
        demand = _demand(settings, layers, by_period)
    if settings[THROUGH] and THROUGH not in demand.settings:
        demand = demand.with_through_traffic(settings[THROUGH])

    capacity = settings[CAPACITY] if listed.capacity is None else listed.capacity
    if CAPACITY_POINTS in layers:
        field = settings[CAPACITY_FIELD] or "capacity"
        capacity = measured_capacities(layers[CAPACITY_POINTS], network, field, elsewhere=capacity)

    drivers = Drivers(settings[ROUTING], settings[GAP], settings[ROUNDS], settings[SAMPLE])
    junction_data = junction_data_of(network, settings, layers.get(TURNS), layers.get(CONTROLS))
    case = make_case(network, demand, capacity, drivers, junction_data)
    return case.noting(*_idle_setting_notes(settings))


def _demand(settings: SettingValues, layers: OpenLayers, by_period: bool) -> Demand:
    if settings[FITTED_DEMAND]:
        return Demand.fitted(settings[FITTED_DEMAND])
    if TRIP_TABLE in layers:
        table = TripTable(
            layers[TRIP_TABLE],
            layers.get(ZONES),
            settings[ZONE_FIELD],
            settings[REACH],
            TripChoices.of(settings, by_period=by_period),
        )
        return from_zones(table)
    if settings[DEMAND] == "centres" and not (ORIGINS in layers or DESTINATIONS in layers):
        return Demand.centres(decay=settings[DECAY], through=settings[THROUGH])

    def weights(layer: LayerInput, field: Setting) -> WeightLayer | None:
        return WeightLayer(layers[layer], settings[field], field) if layer in layers else None

    return from_weights(
        weights(ORIGINS, ORIGIN_FIELD),
        weights(DESTINATIONS, DESTINATION_FIELD),
        pattern=settings[DEMAND],
        trip_rate=settings[TRIP_RATE],
        reach=settings[REACH],
        decay=settings[DECAY],
    )


def _check_partners(settings: SettingValues) -> None:
    """Refuse a setting that lacks its partner, or that others would silently void."""
    for setting, partner in NEEDS:
        if settings.is_set(setting) and not settings.is_set(partner):
            raise InputError(
                "{setting} is set, and {partner} is not.",
                cure="Set both, or neither.",
                setting=setting,
                partner=partner,
            )
    for voided, others in VOIDS:
        if settings.is_set(voided) and all(map(settings.is_set, others)):
            raise InputError(
                "{setting} has no effect beside {others}.",
                cure="Leave one of them out.",
                setting=voided,
                others=others,
            )


def _idle_setting_notes(settings: SettingValues) -> list[Note]:
    """Name the settings that do no harm, but do nothing here."""
    notes = []
    places = (ORIGINS, DESTINATIONS, ZONES)
    if settings.is_set(REACH) and not any(map(settings.is_set, places)):
        template = "{setting} has no effect without one of: {places}."
        notes.append(note(template, setting=REACH, places=places))
    if settings.is_set(TIME_UNIT) and not settings.is_set(TIME_FIELD):
        template = "{setting} has no effect without {field}."
        notes.append(note(template, setting=TIME_UNIT, field=TIME_FIELD))
    level = settings.demand_level()
    if settings.is_set(TRIP_RATE) and level:
        notes.append(
            note("{setting} has no effect beside {level}.", setting=TRIP_RATE, level=level)
        )
    return notes


def _check_one_demand(settings: SettingValues, trips_are_listed: bool) -> None:
    weight_settings = [setting for setting in _WEIGHT_SETTINGS if settings.is_set(setting)]
    sources: list[Any] = weight_settings[:1]  # They work together, as one source.
    sources += filter(settings.is_set, (TRIP_TABLE, FITTED_DEMAND))
    if trips_are_listed:
        sources.append("the table of junctions")
    if settings[FITTED_DEMAND] and settings[THROUGH]:
        sources.append(THROUGH)
    if len(sources) > 1:
        raise InputError(
            "These each say what the trips are, and cannot be used together: {sources}.",
            cure="Keep one of them.",
            sources=sources,
        )
