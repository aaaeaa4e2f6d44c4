"""The steps from a line layer to a network, and the account of what was left out."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import InputError, Note, note, warning
from ..base.progress import Progress
from ..capacity.from_roads import NO_DATA
from ..capacity.movements import LEFT, RIGHT
from ..declarations.settings import CONNECTORS, DRIVING_SIDE, PAPER_CAPACITY, ROAD_DEFAULTS
from ..declarations.values import SettingValues
from ..geometry.features import Features
from ..network.network import Network, shapes_of
from ..network.places import CENTROID_REACH_M
from ..network.shapes import Shapes
from .assembly import Built, assemble, junction_points, length_shares
from .faults import find_faults, likely_cure
from .pins import NO_PINS, Pins
from .survey import STEP, Survey, between_pins, survey_roads
from .unjoined import unjoined_notes

_LARGE_LOSS = 0.1
_NO_POINTS = np.zeros(0, dtype=np.intp)


def build_network(
    layer: Features,
    settings: SettingValues,
    progress: Progress,
    area: Features | None = None,
    centroids: Features | None = None,
) -> Built:
    """Turn road lines into the largest network in which every junction reaches every other."""
    notes = list(layer.notes)
    pins = _centroid_pins(centroids) if centroids else NO_PINS
    survey = survey_roads(layer, settings, notes, progress.part(0.0, 0.7), pins)
    if survey.is_junction.sum() < 3:
        raise _no_network(survey, progress)

    centroid_points = np.concatenate([survey.pinned, survey.model.centroids])
    built = assemble(survey, settings, area, centroid_points, progress)
    if centroids:
        connected = int(built.network.junctions.centroid.sum())
        notes.append(_centroid_note(centroids.name, connected, len(pins.degrees)))
    network = built.network.noting(*notes, *_account(built))
    if survey.model.id_of:
        network = survey.model.onto(network, junction_points(survey))
    progress(1.0, STEP)
    return replace(built, network=network)


def build_around(
    layer: Features, today: Shapes, reach_m: float, progress: Progress
) -> tuple[Network, IntArray]:
    """Build all the roads between today's junctions, connected or not, as today's were built.

    With the network comes the junction that it has at each of today's, or -1.
    """
    notes = list(layer.notes)
    pins = Pins(today.degrees, reach_m)
    survey = survey_roads(layer, today.settings, notes, progress.part(0.0, 0.7), pins, today.learnt)
    survey = between_pins(survey)
    if not survey.used.any():
        raise InputError(
            "The roads of “{layer}” join none of today's junctions.",
            cure="Give a whole, edited copy of today's roads, and check its CRS.",
            layer=layer.name,
        )
    notes += unjoined_notes(survey, today, partial(progress, 0.7, STEP))
    with np.errstate(invalid="ignore"):  # A junction with no way in has no capacity.
        built = assemble(survey, today.settings, None, _NO_POINTS, progress, today.driving_side)
    network = built.network
    junction_at = np.full(len(survey.is_junction) + 1, -1)  # The last is for a place with no point.
    junction_at[junction_points(survey)] = np.arange(len(network.ids))
    return network.noting(*notes), junction_at[survey.pinned]


def road_health(network: Network) -> Note:
    """Say in a line how a network's road layer was understood."""
    shapes = shapes_of(network)
    make_note = warning if any(item.warning for item in network.notes) else note
    return make_note(
        "{schema}: {count:,} junctions, {used_length:.0f}% of the roads connected.",
        schema=shapes.schema or note("No known schema"),
        count=len(network.ids),
        used_length=shapes.used_percent,
    )


def _no_network(survey: Survey, progress: Progress) -> InputError:
    faults = find_faults(survey, _NO_POINTS, partial(progress, 0.7, STEP))
    cut_off = any(fault.cut_m for fault in faults)
    return InputError(
        "The roads of “{layer}” form no network: no connected part has three junctions, as "
        "with a single street or ring.",
        cure="{steps}" if cut_off else "Use a layer of several streets.",
        layer=survey.layer.name,
        steps=likely_cure(faults),
    )


def _centroid_pins(layer: Features) -> Pins:
    xy = layer.points().xy
    finite = np.isfinite(xy).all(axis=1)
    return Pins(layer.degrees(xy[finite]), CENTROID_REACH_M, are_centroids=True)


def _centroid_note(layer: str, connected: int, count: int) -> Note:
    if not connected:
        raise InputError(
            "No point of “{layer}” lies on the end of a line, as a centroid with connectors would.",
            cure="Check its CRS, or switch off {setting}.",
            layer=layer,
            setting=CONNECTORS,
        )
    make_note = note if connected == count else warning
    return make_note(
        "{found:,} of the {count:,} points of “{layer}” are centroids with connectors, which no "
        "trip passes through and which are not reported.",
        found=connected,
        count=count,
        layer=layer,
    )


def _account(built: Built) -> list[Note]:
    """Say how much of the road length was used, and how much of it rests on defaults."""
    survey = built.survey
    shapes = shapes_of(built.network)
    learns = shapes.settings[ROAD_DEFAULTS] == "layer"
    notes = [
        note(
            "Used {km:,.1f} km of road, {used_length:.1f}% of the drivable length. Speeds are "
            "defaults {source} on {default_speeds:.0f}% of it, and lanes on {default_lanes:.0f}%.",
            km=survey.pieces.road_m[survey.used].sum() / 1000,
            source=note("from the layer or by class" if learns else "by class"),
            **length_shares(survey),
        )
    ]
    if not survey.used.all():
        notes.append(_dropped_note(built))
    is_judged = not shapes.settings.is_set(DRIVING_SIDE)
    if is_judged and shapes.driving_side == RIGHT:
        notes.append(note("Traffic keeps to the right, to judge by the forks and roundabouts."))
    if is_judged and survey.keeps_left:
        notes.append(note("Traffic keeps to the left, as wherever this schema is used."))
    elif is_judged and shapes.driving_side == LEFT:
        notes.append(note("Traffic keeps to the left, to judge by the forks and roundabouts."))
    undescribed = int((built.capacity_rule == NO_DATA).sum())
    if undescribed:
        template = "{count:# junction|# junctions} with no class or lanes took {capacity:g} veh/h."
        notes.append(note(template, count=undescribed, capacity=PAPER_CAPACITY))
    return notes


def _dropped_note(built: Built) -> Note:
    survey = built.survey
    dropped = survey.pieces[~survey.used]
    dropped_m = dropped.road_m.sum()
    account = note(
        "Dropped {km:,.1f} km on {count:# line|# lines} outside the largest connected part: "
        "islands, and one-way streets with no way in or out.",
        km=dropped_m / 1000,
        count=len(np.unique(survey.traffic.feature[dropped.stretch])),
    )
    lost_share = dropped_m / survey.pieces.road_m.sum()
    if lost_share <= _LARGE_LOSS:
        return account
    return warning(
        "{lost:.0%} of the road length is not in the model. {dropped} {cure}",
        lost=lost_share,
        dropped=account,
        cure=likely_cure(built.faults(), dropped_m),
    )
