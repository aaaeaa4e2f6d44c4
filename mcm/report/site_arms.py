"""The roads that meet at a site, which may be several junctions or a lane drop."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..base.messages import InputError
from ..declarations.settings import SITE_DISTANCE
from ..geometry.plane import EARTH_RADIUS_M, Plane, on_globe
from ..model.solved import Solved
from ..network.network import Network, shapes_of
from ..network.shapes import Shapes

_REACH_M = 40.0  # A road's direction is taken over so much of it.
_LONGEST_INNER_LINK = 2.5  # Times the site distance, as in the junction model.
_MOST_WINDING = 2.0  # Or so many times the distance between its ends, as round half a square.
_WIDEST_ARM = 35.0  # Degrees between a way in and a way out that are one road,
_WIDEST_NAMED_ARM = 65.0  # or if they share a name or their far junction.
_SIDES = "north north-east east south-east south south-west west north-west".split()


@dataclass(frozen=True)
class ArmLinks:
    """An arm, by its links."""

    letter: str
    street: str
    side: str
    bearing: float  # At which it lies from the middle of the site,
    course: float  # and in which it runs away from there.
    way_in: int | None
    way_out: int | None


@dataclass(frozen=True, eq=False)
class SiteLinks:
    """The links at a site."""

    junctions: IntArray
    arms: list[ArmLinks]
    inner: list[int]


class _End(NamedTuple):
    """A link where it meets the site."""

    link: int
    street: str
    far_junction: int
    near: complex  # Metres north and east of the middle, so that its angle is a bearing,
    far: complex  # and the same a little way from the site.


def junctions_of(solved: Solved, site: str) -> IntArray:
    """Give the junctions that have some value of the field `site`."""
    junctions = np.flatnonzero(solved.junctions["site"] == site)
    if not len(junctions):
        raise InputError(
            "This run has no site “{site}”.",
            cure="Give a value of the field “site” of its results.",
            site=str(site)[:60],
        )
    return junctions


def site_links(solved: Solved, junctions: IntArray) -> SiteLinks:
    """Sort the links at some junctions into arms, and those that lie within."""
    network = solved.network
    if network.junctions.lane_drop[junctions[0]]:
        return SiteLinks(junctions, _arms_of_lane_drop(network, int(junctions[0])), [])

    arrives = np.isin(network.heads, junctions)
    leaves = np.isin(network.tails, junctions)
    links = np.flatnonzero(arrives | leaves)
    if solved.assignment.approaches:
        layout = solved.assignment.approaches.layout
        links = links[~layout.link_is_blocked[links] & ~layout.roads.is_connector[links]]
    is_inner = arrives[links] & leaves[links] & _may_lie_within(network, links)
    outer = links[~is_inner]
    ways_in = outer[arrives[outer]].tolist()
    ways_out = outer[leaves[outer]].tolist()
    if network.shapes is None:
        arms = _arms_of_table(network, ways_in, ways_out)
    else:
        ruler = _Ruler(network, junctions)
        pairs = _paired([*map(ruler.way_in, ways_in)], [*map(ruler.way_out, ways_out)])
        arms = _lettered(pairs)
    return SiteLinks(junctions, arms, links[is_inner].tolist())


def degrees_apart(one: float, other: float) -> float:
    """Give the turn from one bearing to another: from −180 to 180, and positive clockwise."""
    return (other - one + 180) % 360 - 180


def street_at(shapes: Shapes, vertex: int) -> str:
    """Name the piece of road that leads to a vertex."""
    return str(shapes.street[vertex] or shapes.road_number[vertex])


def _may_lie_within(network: Network, links: IntArray) -> BoolArray:
    """Rule out the links that wander off before they come back."""
    may: BoolArray = network.tails[links] != network.heads[links]
    shapes = network.shapes
    if shapes:
        starts = on_globe(shapes.degrees[network.tails[links]])
        ends = on_globe(shapes.degrees[network.heads[links]])
        straight_m = EARTH_RADIUS_M * np.linalg.norm(ends - starts, axis=1)
        short_m = _LONGEST_INNER_LINK * shapes.settings[SITE_DISTANCE]
        is_direct = network.links.length_m[links] <= np.maximum(short_m, _MOST_WINDING * straight_m)
        may &= is_direct | shapes.roundabout[shapes.vertex_start[links]]
    return may


class _Ruler:
    """Measures the roads around some junctions."""

    def __init__(self, network: Network, junctions: IntArray) -> None:
        self._network = network
        self._shapes = shapes_of(network)
        degrees = self._shapes.degrees[junctions]
        self._plane = Plane(degrees)
        self._middle = self._plane.metres(degrees).mean(axis=0)

    def way_in(self, link: int, last_vertex: int | None = None) -> _End:
        """Measure a link back from its end, or from a vertex."""
        first, stop = self._shapes.vertex_start[link : link + 2]
        vertices = np.arange(last_vertex or stop - 1, first - 1, -1)
        return self._end(link, vertices, vertices[0], self._network.tails[link])

    def way_out(self, link: int, first_vertex: int | None = None) -> _End:
        """Measure a link on from its start, or from a vertex."""
        first, stop = self._shapes.vertex_start[link : link + 2]
        vertices = np.arange(first_vertex or first, stop)
        return self._end(link, vertices, vertices[1], self._network.heads[link])

    def _end(self, link: int, vertices: IntArray, named_by: int, far_junction: int) -> _End:
        metres: FloatArray = self._plane.metres(self._shapes.vertex_degrees[vertices])
        east, north = (metres - self._middle).T
        line = north + 1j * east
        along_m = np.append(0.0, np.cumsum(abs(np.diff(line))))
        far = complex(np.interp(_REACH_M, along_m, line))
        street = street_at(self._shapes, named_by) or self._network.links.name[link]
        return _End(link, street, far_junction, line[0], far)


def _arms_of_lane_drop(network: Network, drop: int) -> list[ArmLinks]:
    links = np.flatnonzero(network.links.drop == drop)
    if not len(links):  # A change has widened or closed its road.
        return []
    link = int(links[0])
    vertex = int(shapes_of(network).narrowings()[link])
    ruler = _Ruler(network, np.array([drop]))
    return _lettered([(ruler.way_in(link, vertex), None), (None, ruler.way_out(link, vertex))])


def _paired(ways_in: list[_End], ways_out: list[_End]) -> list[tuple[_End | None, _End | None]]:
    """Pair each way in with the way out along the same road, the closest first."""
    pairs: list[tuple[_End | None, _End | None]] = []
    single_in = list(ways_in)
    single_out = list(ways_out)
    candidates = [pair for pair in product(ways_in, ways_out) if _are_one_road(*pair)]
    for way_in, way_out in sorted(candidates, key=lambda pair: abs(pair[0].far - pair[1].far)):
        if way_in in single_in and way_out in single_out:
            single_in.remove(way_in)
            single_out.remove(way_out)
            pairs.append((way_in, way_out))
    return [*pairs, *((end, None) for end in single_in), *((None, end) for end in single_out)]


def _are_one_road(way_in: _End, way_out: _End) -> bool:
    share_a_name = bool(way_in.street) and way_in.street == way_out.street
    are_akin = share_a_name or way_in.far_junction == way_out.far_junction
    widest = _WIDEST_NAMED_ARM if are_akin else _WIDEST_ARM
    courses = [_bearing(end.far - end.near) for end in (way_in, way_out)]
    places = [_bearing(end.far) for end in (way_in, way_out)]
    return max(abs(degrees_apart(*courses)), abs(degrees_apart(*places))) <= widest


def _lettered(pairs: list[tuple[_End | None, _End | None]]) -> list[ArmLinks]:
    def ends_of(pair: tuple[_End | None, _End | None]) -> list[_End]:
        return [end for end in pair if end]

    def bearing_of(pair: tuple[_End | None, _End | None]) -> float:
        return _bearing(sum(end.far for end in ends_of(pair)))

    half_a_side = 180 / len(_SIDES)
    from_north = sorted(pairs, key=lambda pair: (bearing_of(pair) + half_a_side) % 360)
    arms = []
    for number, pair in enumerate(from_north):
        way_in, way_out = pair
        bearing = bearing_of(pair)
        arm = ArmLinks(
            letter=_letter(number),
            street=next((end.street for end in ends_of(pair) if end.street), ""),
            side=_SIDES[round(bearing / 360 * len(_SIDES)) % len(_SIDES)],
            bearing=bearing,
            course=_bearing(sum(end.far - end.near for end in ends_of(pair))),
            way_in=way_in.link if way_in else None,
            way_out=way_out.link if way_out else None,
        )
        arms.append(arm)
    return arms


def _arms_of_table(network: Network, ways_in: list[int], ways_out: list[int]) -> list[ArmLinks]:
    """With no geometry, the arms are evenly spaced, and named after their far junctions."""
    single_out = list(ways_out)
    roads: list[tuple[int, int | None, int | None]] = []
    for way_in in ways_in:
        far = network.tails[way_in]
        way_back = next((link for link in single_out if network.heads[link] == far), None)
        if way_back is not None:
            single_out.remove(way_back)
        roads.append((far, way_in, way_back))
    roads += [(network.heads[link], None, link) for link in single_out]
    arms = []
    for number, (far, *links) in enumerate(roads):
        bearing = 360 * number / len(roads)
        street = network.place_name(far)
        arms.append(ArmLinks(_letter(number), street, "", bearing, bearing, *links))
    return arms


def _letter(number: int) -> str:
    rounds, place = divmod(number, len(ascii_uppercase))
    return ascii_uppercase[place] + (str(rounds + 1) if rounds else "")


def _bearing(north_east: complex) -> float:
    return float(np.angle(north_east, deg=True) % 360)
