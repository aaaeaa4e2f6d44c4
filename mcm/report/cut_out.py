"""One site with only its own roads, so that the junction model can try a change in milliseconds."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, sum_by
from ..base.tables import select
from ..junctions.approaches import Approaches
from ..junctions.changes import CapacityChanges
from ..junctions.layout import JunctionData, JunctionLayout, lay_out
from ..junctions.passages import NOWHERE
from ..model.solved import Solved
from ..network.lane_drops import with_lane_drops_anew
from ..network.network import Network, shapes_of
from ..network.rules import GivenControl, StreetRules
from ..network.tables import Gates, Junctions
from ..routing.interface import Flows
from ..scenarios.lanes import lane_factors, with_lanes
from .site_arms import site_links
from .site_flows import Stream, streams_through

_MARGIN = 1e-4  # Degrees, or about 10 m, around the roads: rules further off are left out.
_PASSES = 3  # Those who give way meet only the traffic that the other approaches can serve.


class Diverted(NamedTuple):
    """A site with a ban, and the traffic that now leaves it by another of today's links."""

    site: CutOut
    flow: float
    link: int


@dataclass(frozen=True, eq=False)
class CutOut:
    """Its junctions and links are numbered anew, and its streams are today's."""

    network: Network
    data: JunctionData
    changes: CapacityChanges
    own_junctions: IntArray
    todays_links: IntArray
    streams: list[Stream]
    starting: FloatArray  # At each junction,
    at_lane_drops: FloatArray  # and so is this.
    period: float

    def with_control(self, control: str) -> CutOut:
        """Give the site another control."""
        longitude, latitude = shapes_of(self.network).degrees[self.own_junctions[0]]
        given = GivenControl("a measure", (longitude, latitude), control)
        changes = self.changes.without_approaches_at(self.own_junctions)
        return replace(self, data=replace(self.data, new_controls=(given,)), changes=changes)

    def with_lanes(self, ends: tuple[str, str], lanes: int) -> CutOut:
        """Give the links from one junction to another so many lanes."""
        network = self.network
        start, end = ends
        is_chosen = (network.ids[network.tails] == start) & (network.ids[network.heads] == end)
        pieces = np.repeat(is_chosen, np.diff(shapes_of(network).vertex_start))
        wider = with_lane_drops_anew(with_lanes(network, pieces, lanes), is_chosen)
        added = (0, len(wider.ids) - len(network.ids))
        changes = self.changes.times_on_approaches(lane_factors(network, wider), wider)
        return replace(
            self,
            network=wider,
            changes=changes.on_junctions(np.zeros(len(wider.ids))),
            starting=np.pad(self.starting, added),
            at_lane_drops=np.pad(self.at_lane_drops, added),
        )

    def with_ban(self, way_in: int, way_out: int) -> Diverted | None:
        """Send a turn's traffic the way of its approach's main stream. The links are today's."""
        turn = tuple(np.searchsorted(self.todays_links, [way_in, way_out]).tolist())
        of_approach = [one for one in self.streams if one.queues[0] == turn[0]]
        banned = [one for one in of_approach if (*one.queues, one.exit)[:2] == turn]
        others = [one for one in of_approach if one not in banned and one.exit != NOWHERE]
        if not (banned and others):
            return None
        main = max(others, key=lambda stream: stream.flow)
        flow = sum(stream.flow for stream in banned)
        kept = [stream for stream in self.streams if stream not in banned]
        changed = replace(self, streams=[*kept, main._replace(flow=flow)])
        return Diverted(changed, flow, int(self.todays_links[main.exit]))

    def lost_hours(self) -> float:
        """Give the vehicle-hours that the streams lose at the site's own queues."""
        layout = lay_out(self.network, self.data, check_cancelled=lambda: None)
        approaches = Approaches(self.network, layout, self.changes)
        arriving = self._movement_flows(layout)
        of_movement = len(self.network.ids) + layout.movements.approach
        link_flows = sum_by(layout.movements.approach, arriving, len(self.network.tails))
        inflow = np.concatenate([self.at_lane_drops, link_flows]) * approaches.is_queue

        passing = np.ones(len(inflow))
        for _ in range(_PASSES):
            flows = Flows(self.starting, inflow, link_flows, arriving * passing[of_movement])
            delays = approaches.service_at(flows)
            passing = np.minimum(delays.vehicles_per_hour / np.maximum(inflow, 1e-9), 1.0)
        seconds = delays.wait_seconds(inflow, self.period)
        return float((inflow * passing) @ seconds) / 3600 * self.period / 60

    def _movement_flows(self, layout: JunctionLayout) -> FloatArray:
        """Put the streams on the movements. A new control may have joined several into one."""
        movements = layout.movements
        pairs = zip(movements.approach.tolist(), movements.exit.tolist())
        row_of = {pair: row for row, pair in enumerate(pairs)}
        flows = np.zeros(len(movements))
        for stream in self.streams:
            queues = [link for link in stream.queues if layout.has_queue[link]]
            for approach, onward in zip(queues, [*queues[1:], stream.exit]):
                flows[row_of.get((approach, onward), row_of[approach, NOWHERE])] += stream.flow
        return flows


def cut_out(solved: Solved, site_junctions: IntArray) -> CutOut:
    """Cut some junctions, or a lane drop, out of a run of the junction model."""
    whole = solved.network
    layout = cast(Approaches, solved.assignment.approaches).layout
    at_site = [np.isin(end, site_junctions) for end in (whole.tails, whole.heads, whole.links.drop)]
    links = np.flatnonzero(np.any(at_site, axis=0))
    ends = np.concatenate([whole.tails[links], whole.heads[links], whole.links.drop[links]])
    junctions = np.union1d(ends[ends >= 0], site_junctions)
    is_own = np.isin(junctions, site_junctions)
    network = _part_of(whole, junctions, links, is_own)

    streams = []
    if not whole.junctions.lane_drop[site_junctions[0]]:
        new_link = {NOWHERE: NOWHERE, **{link: row for row, link in enumerate(links.tolist())}}
        site = site_links(solved, site_junctions)
        for queues, exit_, flow in streams_through(solved, layout, site):
            streams.append(Stream(tuple(new_link[link] for link in queues), new_link[exit_], flow))
    is_own_drop = is_own & network.junctions.lane_drop
    return CutOut(
        network=network,
        data=_rules_of(layout, network, junctions, site_junctions),
        changes=_changes_at(cast(CapacityChanges, solved.case.service), junctions),
        own_junctions=np.flatnonzero(is_own),
        todays_links=links,
        streams=streams,
        starting=solved.flows.starting[junctions],
        at_lane_drops=solved.flows.inflow[junctions] * is_own_drop,
        period=solved.period,
    )


def _part_of(whole: Network, junctions: IntArray, links: IntArray, is_own: BoolArray) -> Network:
    """Take some junctions and links. Each of the site's neighbours becomes a site of its own."""
    site = np.where(is_own, is_own.argmax(), np.arange(len(junctions)))
    drop = whole.links.drop[links]
    shapes = shapes_of(whole).take(links, turned_round=np.zeros(len(links), dtype=bool))
    return replace(
        whole,
        ids=whole.ids[junctions],
        tails=np.searchsorted(junctions, whole.tails[links]),
        heads=np.searchsorted(junctions, whole.heads[links]),
        seconds=whole.seconds[links],
        junctions=Junctions(**{**select(vars(whole.junctions), junctions), "site": site}),
        links=replace(
            whole.links.take(links), drop=np.where(drop >= 0, np.searchsorted(junctions, drop), -1)
        ),
        gates=Gates.none(),
        shapes=replace(shapes, xy=shapes.xy[junctions], degrees=shapes.degrees[junctions]),
    )


def _rules_of(
    layout: JunctionLayout, part: Network, junctions: IntArray, site_junctions: IntArray
) -> JunctionData:
    """Keep the signs, bans and barriers that lie on a part, and the site's given control."""
    data = layout.data
    vertices = shapes_of(part).vertex_degrees
    west, south = (vertices.min(axis=0) - _MARGIN).tolist()
    east, north = (vertices.max(axis=0) + _MARGIN).tolist()

    def is_near(longitude: float, latitude: float) -> bool:
        return bool(west <= longitude <= east and south <= latitude <= north)

    rules = cast(StreetRules, data.of_road_file).plus(data.of_user)
    near = StreetRules(
        bans=tuple(ban for ban in rules.bans if is_near(*ban.path[len(ban.path) // 2])),
        signs=tuple(sign for sign in rules.signs if is_near(*sign.place)),
        barriers=tuple(place for place in rules.barriers if is_near(*place)),
    )
    given = layout.controls.given
    own_controls = [given[junction] for junction in site_junctions.tolist() if junction in given]
    return JunctionData(
        of_user=StreetRules(),
        centre_delay=0.0,  # No measure changes it.
        of_road_file=near,
        guessed=cast(BoolArray, data.guessed)[junctions],
        new_controls=tuple(own_controls[:1]),
        new_turns=tuple(turn for turn in data.new_turns if is_near(*turn[0].path[1])),
    )


def _changes_at(changes: CapacityChanges, junctions: IntArray) -> CapacityChanges:
    new_junction = {junction: row for row, junction in enumerate(junctions.tolist())}
    counted = changes.counted
    if counted:
        of_all = np.pad(counted.junctions, (0, len(changes.extra) - len(counted.junctions)))
        counted = replace(counted, junctions=of_all[junctions])
    return CapacityChanges(
        vehicles_per_hour=changes.vehicles_per_hour[junctions],
        extra=changes.extra[junctions],
        factor=changes.factor[junctions],
        timings={},  # As in a scenario that changes the site: its signals are timed anew.
        counted=counted,
        of_approaches={
            (new_junction[junction], road): capacity
            for (junction, road), capacity in changes.of_approaches.items()
            if junction in new_junction
        },
    )
