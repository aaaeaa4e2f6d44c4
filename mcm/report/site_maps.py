"""The report's maps of today: the worst sites among their named streets, and a close-up of each."""

from __future__ import annotations

from typing import cast

import numpy as np

from ..base.arrays import AnyArray, FloatArray, IntArray
from ..drawing.svg import text
from ..geometry.plane import Plane
from ..model.sites import site_table
from ..model.solved import Solved
from ..network.network import Network, shapes_of
from ..network.shapes import Shapes
from .card_parts import SiteCard
from .diagram import saturation_colour, saturation_ink
from .frame import Frame, each_road_once, link_path, links_in_view
from .site_arms import ArmLinks, SiteLinks, junctions_of, site_links
from .street_labels import street_labels

_LEAST_SPAN_M = 1500.0
_SUMMARY_HEIGHT = 580  # Pixels, like all that follows.
_SUMMARY_NAMES = 30
_ROAD_STROKES = ((0.0, "#d3d3d3", 0.8), (0.08, "#b0b0b0", 1.6), (0.3, "#8a8a8a", 2.8))  # By flow.
_RADII = (10.0, 21.0)
_SEPARATING_PASSES = 60

_CLOSE_UP_HEIGHTS = (300, 620)  # It gives way to a long table,
_HEIGHT_PER_APPROACH = 55  # by so much for each row after the third.
_CLOSE_UP_NAMES = 12
_LEAST_CLOSE_UP_M = 170.0
_LANE_M = 3.0
_MOST_LANES = 6
_LETTER_M = 42.0  # From the site, along an arm.
_LETTER_RADIUS = 12.0
_SHORTEST_QUEUE_M = 8.0


def summary_map(solved: Solved, leads: IntArray) -> str:
    """Draw some sites, each with its rank in a circle that grows with its hours lost."""
    shapes = shapes_of(solved.network)
    frame = Frame(shapes.degrees[leads], _LEAST_SPAN_M, _SUMMARY_HEIGHT, fills=True)
    vertices = frame.pixels(shapes.vertex_degrees)
    is_seen = links_in_view(shapes, frame, vertices)
    share = solved.flows.links / max(solved.flows.links.max(), 1e-9)
    parts = []
    for least_share, colour, width in _ROAD_STROKES:
        links = share >= least_share if least_share else each_road_once(solved.network)
        parts.append(_roads(link_path(shapes, vertices, links & is_seen), colour, width))

    sites = site_table(solved, leads)
    hours = sites["site_lost"]
    smallest, largest = _RADII
    radii = smallest + (largest - smallest) * np.sqrt(hours / max(hours.max(), 1e-9))
    places = _complex(frame.pixels(shapes.degrees[leads]))
    centres = _separated(places, radii)
    taken = _covered(centres, radii)
    parts += street_labels(shapes, frame, vertices, share, taken, _SUMMARY_NAMES)
    for place, centre in zip(places, centres):
        ends = f"M{place.real:.1f} {place.imag:.1f} {centre.real:.1f} {centre.imag:.1f}"
        parts.append(f'<path d="{ends}" stroke="#000" stroke-width="1.5" stroke-linecap="round"/>')
    for centre, radius, rank, vc in zip(centres, radii, sites["site_rank"], sites["vc"]):
        parts.append(_badge(centre, radius, str(rank), vc))
    return frame.picture(parts, solved.network.credit)


def close_up(solved: Solved, card: SiteCard) -> str:
    """Draw a site's real streets, as broad as their lanes, with its queues and arms' letters."""
    shapes = shapes_of(solved.network)
    site = site_links(solved, junctions_of(solved, card.site))
    frame = _close_frame(shapes.degrees[site.junctions], len(card.approaches))
    vertices = frame.pixels(shapes.vertex_degrees)
    places = _complex(vertices)
    lines = {arm.letter: _line_of(shapes, card, arm, places) for arm in site.arms}
    parts = ['<rect width="100%" height="100%" fill="#f1f0ec"/>']
    parts += _streets(solved.network, frame, vertices)

    lane_pixels = _LANE_M * frame.pixels_per_m
    to_own_side = lane_pixels / 2 * (1 if card.keeps_left else -1)
    for approach, link in zip(card.approaches, _links_of(solved.network, card, site)):
        first, stop = shapes.vertex_start[link : link + 2]
        line = lines[approach.arm] if approach.arm else places[first:stop][::-1]
        queue = _start_of(line, max(approach.queue_m, _SHORTEST_QUEUE_M) * frame.pixels_per_m)
        queue = _beside(queue, to_own_side * shapes.two_way[first])
        points = " ".join(f"{point.real:.1f} {point.imag:.1f}" for point in queue)
        parts.append(_roads(f"M{points}", saturation_colour(approach.vc), lane_pixels))

    radii = np.full(len(lines), _LETTER_RADIUS)
    spots = [_start_of(line, _LETTER_M * frame.pixels_per_m)[-1] for line in lines.values()]
    centres = _separated(np.array(spots), radii)
    junctions = _complex(frame.pixels(shapes.degrees[site.junctions]))
    taken = np.append(_covered(centres, radii), junctions)
    parts += street_labels(shapes, frame, vertices, solved.flows.links + 1, taken, _CLOSE_UP_NAMES)
    saturations = {approach.arm: approach.vc for approach in card.approaches}
    for letter, centre in zip(lines, centres):
        parts.append(_badge(centre, _LETTER_RADIUS, letter, saturations.get(letter)))
    return frame.picture(parts, solved.network.credit)


def _close_frame(degrees: FloatArray, approach_count: int) -> Frame:
    lowest, tallest = _CLOSE_UP_HEIGHTS
    height = max(tallest - _HEIGHT_PER_APPROACH * max(approach_count - 3, 0), lowest)
    with_letters_m = np.ptp(Plane(degrees).metres(degrees)[:, 1]) + 1.5 * _LETTER_M
    return Frame(degrees, max(_LEAST_CLOSE_UP_M, with_letters_m), height, fills=True)


def _streets(network: Network, frame: Frame, vertices: FloatArray) -> list[str]:
    """Draw all the kerbs, and then the roads over them, so that they join."""
    shapes = shapes_of(network)
    is_drawn = links_in_view(shapes, frame, vertices) & each_road_once(network)
    direction_counts = np.where(shapes.two_way[shapes.vertex_start[:-1]], 2, 1)
    lanes = np.ceil(network.links.lanes * direction_counts).clip(1, _MOST_LANES)
    kerbs = []
    roads = []
    for count in np.unique(lanes[is_drawn]).tolist():
        path = link_path(shapes, vertices, is_drawn & (lanes == count))
        width = count * _LANE_M * frame.pixels_per_m
        kerbs.append(_roads(path, "#9a9a9a", width + 2))
        roads.append(_roads(path, "#fff", width))
    return [*kerbs, *roads]


def _links_of(network: Network, card: SiteCard, site: SiteLinks) -> list[int]:
    """Give the link of each of a card's approaches."""
    of_arm = {arm.letter: arm.way_in for arm in site.arms if arm.way_in is not None}
    ids = network.ids
    inner = {(ids[network.tails[link]], ids[network.heads[link]]): link for link in site.inner}
    return [of_arm[one.arm] if one.arm else inner[one.link] for one in card.approaches]


def _line_of(shapes: Shapes, card: SiteCard, arm: ArmLinks, places: AnyArray) -> AnyArray:
    """Give an arm's vertices, from the site outwards."""
    link = arm.way_in if arm.way_in is not None else cast(int, arm.way_out)
    first, stop = shapes.vertex_start[link : link + 2]
    if card.is_lane_drop:
        narrowing = shapes.narrowings()[link]
        first, stop = (narrowing, stop) if arm.way_in is None else (first, narrowing + 1)
    return places[first:stop] if arm.way_in is None else places[first:stop][::-1]


def _start_of(line: AnyArray, length: float) -> AnyArray:
    along = np.append(0.0, np.cumsum(abs(np.diff(line))))
    return np.append(line[along < length], np.interp(length, along, line))


def _beside(line: AnyArray, distance: float) -> AnyArray:
    """Move a line to the right of its direction, as it is seen in the picture."""
    moved: AnyArray = line + 1j * distance * np.exp(1j * np.angle(np.gradient(line)))
    return moved


def _separated(places: AnyArray, radii: FloatArray) -> AnyArray:
    """Push circles apart until none covers another."""
    centres: AnyArray = places + 0.01 * np.exp(1j * np.arange(len(places)))  # No two are the same.
    needed = (radii[:, None] + radii + 2) * ~np.eye(len(radii), dtype=bool)
    for _ in range(_SEPARATING_PASSES):
        apart = centres[:, None] - centres
        overlap = np.maximum(needed - abs(apart), 0)
        centres = centres + (overlap / 3 * np.exp(1j * np.angle(apart))).sum(axis=1)
    return centres


def _covered(centres: AnyArray, radii: FloatArray) -> AnyArray:
    """Give points that stand for some circles, for labels to keep clear of."""
    around = np.exp(2j * np.pi * np.arange(8) / 8)
    points: AnyArray = (centres[:, None] + (radii[:, None] - 6) * around).ravel()
    return points


def _badge(centre: complex, radius: float, words: str, vc: float | None) -> str:
    circle = f'cx="{centre.real:.1f}" cy="{centre.imag:.1f}" r="{radius:.1f}"'
    label = text(centre.real, centre.imag + 5, words, weight="bold")
    return (
        f'<circle {circle} fill="{saturation_colour(vc)}" stroke="#fff" stroke-width="1.5"/>'
        f'<g font-size="14" fill="{saturation_ink(vc)}">{label}</g>'
    )


def _roads(path: str, colour: str, width: float) -> str:
    stroke = f'stroke="{colour}" stroke-width="{width:.1f}"'
    return f'<path d="{path}" fill="none" {stroke} stroke-linecap="round" stroke-linejoin="round"/>'


def _complex(pixels: FloatArray) -> AnyArray:
    return pixels[:, 0] + 1j * pixels[:, 1]
