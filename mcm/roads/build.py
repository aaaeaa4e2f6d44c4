"""The steps from a line layer to a network, and the account of what was left out."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import InputError, Note, note, warning
from ..base.progress import Progress
from ..declarations.settings import AREA, CONNECTORS, PAPER_CAPACITY, SITE_DISTANCE
from ..declarations.values import SettingValues
from ..geometry.features import Features
from ..geometry.polygons import inside_area
from ..network.network import Network, Shapes
from ..network.places import CENTROID_REACH_M
from .capacity import NO_DATA, junction_capacity
from .chains import Chains, join_pieces
from .edges import Edge, find_edge
from .faults import Fault, find_faults, likely_cure
from .names import position_ids, street_names
from .sites import find_sites
from .survey import NO_PINS, STEP, Pins, Survey, between_pins, survey_roads

_LARGE_LOSS = 0.1


@dataclass(frozen=True)
class Built:
    """A network, with all that its check needs."""

    network: Network
    road_map: Shapes
    survey: Survey
    chains: Chains
    edge: Edge
    progress: Progress

    @cached_property
    def faults(self) -> list[Fault]:
        """The suspected faults, the costliest first."""
        tick = partial(self.progress, 1.0, "Looking for faults")
        return find_faults(self.survey, self.edge.ends, tick)

    @property
    def health(self) -> Note:
        """How the layer was understood, in a line."""
        shares = self.shares
        return Note(
            "{schema}: {count:,} junctions, {used_length:.0f}% of the roads connected.",
            {
                "schema": self.survey.schema or note("No known schema"),
                "count": len(self.network.ids),
                **shares,
            },
            warning=any(item.warning for item in self.network.notes),
        )

    @property
    def shares(self) -> dict[str, float]:
        """The percentages of road length that is used, and of that with defaults."""
        pieces, used = self.survey.pieces, self.survey.used
        road_m = pieces.road_m
        return {
            "used_length": 100 * float(road_m[used].sum() / road_m.sum()),
            "default_speeds": 100 * float(np.average(~pieces.speed_given, weights=road_m * used)),
            "default_lanes": 100 * float(np.average(~pieces.lanes_given, weights=road_m * used)),
        }


def build_network(
    layer: Features,
    settings: SettingValues,
    progress: Progress,
    area: Features | None = None,
    centroids: Features | None = None,
) -> Built:
    """Turn road lines into the largest network in which every junction reaches every other."""
    notes: list[Note] = []
    pins = _centroid_pins(centroids) if centroids else NO_PINS
    survey = survey_roads(layer, settings, notes, progress.part(0.0, 0.7), pins)
    if survey.is_junction.sum() < 3:
        faults = find_faults(survey, np.zeros(0, np.intp), partial(progress, 0.7, STEP))
        raise InputError(
            "The roads of “{layer}” form no network: no connected part has three junctions, as "
            "with a single street or ring.",
            cure="{steps}" if any(x.cut_m for x in faults) else "Use a layer of several streets.",
            layer=layer.name,
            steps=likely_cure(faults),
        )
    built = _assemble(survey, settings, area, survey.pinned, progress)
    if centroids:
        notes.append(
            _centroid_note(centroids.name, built.road_map.centroid.sum(), len(pins.degrees))
        )
    built.network.notes = (*notes, *_account(built))
    progress(1.0, STEP)
    return built


def build_around(
    layer: Features,
    settings: SettingValues,
    degrees: FloatArray,
    reach_m: float,
    progress: Progress,
) -> tuple[Network, IntArray]:
    """Build all the roads between some places, connected or not, with a junction at each place.

    With the network comes each place's junction, or -1.
    """
    notes: list[Note] = []
    survey = survey_roads(layer, settings, notes, progress.part(0.0, 0.7), Pins(degrees, reach_m))
    survey = between_pins(survey)
    if not survey.used.any():
        raise InputError(
            "The roads of “{layer}” join none of today's junctions.",
            cure="Give a whole, edited copy of today's roads, and check its CRS.",
            layer=layer.name,
        )
    with np.errstate(invalid="ignore"):  # A junction with no way in has no capacity.
        built = _assemble(survey, settings, None, np.zeros(0, dtype=np.intp), progress)
    built.network.notes = tuple(notes)
    number = np.full(len(survey.is_junction) + 1, -1)
    number[_junction_points(survey)] = np.arange(len(built.network.ids))
    return built.network, number[survey.pinned]


def _junction_points(survey: Survey) -> IntArray:
    points = np.flatnonzero(survey.is_junction)
    return points[np.lexsort(survey.segments.degrees[points].round(7).T)]


def _centroid_pins(layer: Features) -> Pins:
    xy = layer.points().xy
    return Pins(layer.degrees(xy[np.isfinite(xy).all(axis=1)]), CENTROID_REACH_M)


def _centroid_note(layer: str, found: int, count: int) -> Note:
    if not found:
        raise InputError(
            "No point of “{layer}” lies on the end of a line, as a centroid with connectors would.",
            cure="Check its CRS, or switch off {setting}.",
            layer=layer,
            setting=CONNECTORS,
        )
    template = (
        "{found:,} of the {count:,} points of “{layer}” are centroids with connectors, which no "
        "trip passes through and which are not reported."
    )
    return (note if found == count else warning)(template, found=found, count=count, layer=layer)


def _assemble(
    survey: Survey,
    settings: SettingValues,
    area: Features | None,
    centroids: IntArray,
    progress: Progress,
) -> Built:
    segments, traffic = survey.segments, survey.traffic
    junctions = _junction_points(survey)
    number = np.full(len(segments.xy), -1)
    number[junctions] = np.arange(len(junctions))
    chains = join_pieces(survey.pieces[survey.used], number)
    progress(0.8, STEP)
    first, last, pieces, starts = chains.first, chains.last, chains.pieces, chains.start[:-1]
    tails, heads, spots = number[first.tail], number[last.head], segments.metres[junctions]
    capacity, rule = junction_capacity(len(junctions), heads, last, tails, first)
    junction_name, link_name = street_names(chains, traffic.name, tails, heads, len(junctions))
    progress(0.9, STEP)
    edge = find_edge(survey, chains, junctions, number)
    piece = np.insert(np.arange(len(pieces.head)), starts, starts)
    points = np.insert(pieces.head, starts, first.tail)
    centroid = np.isin(junctions, centroids)
    inside = inside_area(area, segments.plane, spots, AREA) if area else True
    road_map = Shapes(
        crs=survey.layer.crs,
        layer=survey.layer.name,
        settings=settings,
        xy=segments.xy[junctions],
        degrees=segments.degrees[junctions],
        junction_name=junction_name,
        capacity=capacity,
        capacity_rule=rule,
        site=find_sites(chains, traffic, tails, heads, spots, settings[SITE_DISTANCE]),
        reported=inside & ~centroid,
        centroid=centroid,
        at_edge=edge.near,
        gates=edge.gates,
        link_name=link_name,
        length_m=np.add.reduceat(pieces.length_m, starts),
        vertices=segments.xy[points],
        vertex_degrees=segments.degrees[points],
        vertex_start=chains.start + np.arange(len(chains.start)),
        feature=np.asarray(survey.layer.ids)[traffic.feature[pieces.stretch[piece]]],
        street=traffic.name[pieces.stretch[piece]],
        road_class=pieces.road_class[piece],
        lanes=pieces.lanes[piece],
        two_way=pieces.two_way[piece],
        as_drawn=pieces.as_drawn[piece],
        piece_m=np.insert(pieces.length_m, starts, 0.0),
        piece_seconds=np.insert(pieces.seconds, starts, 0.0),
    )
    ids = position_ids(segments.degrees[junctions])
    network = Network(ids, tails, heads, np.add.reduceat(pieces.seconds, starts), _map=road_map)
    return Built(network, road_map, survey, chains, edge, progress)


def _account(built: Built) -> list[Note]:
    """Say how much of the road length was used, and how much of it rests on defaults."""
    pieces, used, shares = built.survey.pieces, built.survey.used, built.shares
    notes = [
        note(
            "Used {km:,.1f} km of road, {used_length:.1f}% of the drivable length. Speeds are "
            "defaults by class on {default_speeds:.0f}% of it, and lanes on {default_lanes:.0f}%.",
            km=pieces.road_m[used].sum() / 1000,
            **shares,
        )
    ]
    if not used.all():
        lost = 1 - shares["used_length"] / 100
        dropped = note(
            "Dropped {km:,.1f} km on {count:# line|# lines} outside the largest connected part: "
            "islands, and one-way streets with no way in or out.",
            km=pieces.road_m[~used].sum() / 1000,
            count=len(np.unique(built.survey.traffic.feature[pieces.stretch[~used]])),
        )
        if lost > _LARGE_LOSS:
            template = "{lost:.0%} of the road length is not in the model. {dropped} {cure}"
            cure = likely_cure(built.faults, pieces.road_m[~used].sum())
            dropped = warning(template, lost=lost, dropped=dropped, cure=cure)
        notes.append(dropped)
    if unknown := int((built.road_map.capacity_rule == NO_DATA).sum()):
        template = "{count:# junction|# junctions} with no class or lanes took {capacity:g} veh/h."
        notes.append(note(template, count=unknown, capacity=PAPER_CAPACITY))
    return notes
