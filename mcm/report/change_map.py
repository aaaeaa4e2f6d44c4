"""A map of what a scenario changes: the flows on its links, and the sites that it affects most."""

from __future__ import annotations

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..drawing.palette import BETTER, WORSE
from ..jobs.compare.outcome import Outcome
from ..network.network import Network, shapes_of
from ..network.values import junction_positions
from .frame import Frame, each_road_once, link_path, links_in_view, rank_labels
from .street_labels import street_labels

_LEAST_SPAN_M = 1200.0
_TALLEST = 520  # Pixels.
_WIDTHS = (1.2, 2.4, 4.0, 6.0)  # Pixels.
_SHARES = (0.05, 0.15, 0.35, 0.7)  # Of the largest change in flow, at which each width begins.
_LEAST_FLOW = 1.0  # Vehicles an hour.
_FRAMED_SHARE = 0.25  # Smaller changes may lie outside the picture.
_RADIUS = 6.0
_STREET_NAMES = 14
_OWN_COLOUR = "#ffe14d"
_ADDED_COLOUR = "#009e73"


def change_map(today: Network, outcome: Outcome, numbered: IntArray) -> str:
    """Draw the part of the network that changes. `numbered` are rows of the outcome's hotspots."""
    network = outcome.network
    shapes = shapes_of(network)
    change = _flow_change(outcome)
    largest = max(abs(change).max(), _LEAST_FLOW / _SHARES[0])
    is_added = network.links.original < 0
    todays_links = np.arange(len(today.tails))
    is_closed = ~np.isin(todays_links, network.links.original)
    is_own = np.isin(todays_links, outcome.footprint.links)
    own_junctions = shapes.degrees[outcome.footprint.junctions]
    sites = shapes.degrees[junction_positions(network.ids, outcome.hotspots.table["jid"][numbered])]

    matters = is_added | (abs(change) >= _FRAMED_SHARE * largest)
    shown = np.concatenate(
        [_ends(network, matters), _ends(today, is_own | is_closed), own_junctions, sites]
    )
    frame = Frame(shown if len(shown) else shapes.degrees, _LEAST_SPAN_M, _TALLEST)

    parts = [_lines(frame, today, is_own, _OWN_COLOUR, 13)]
    parts += [_circle(centre, 11, _OWN_COLOUR) for centre in frame.pixels(own_junctions)]
    parts.append(_lines(frame, today, each_road_once(today), "#c4c4c4", 0.7))
    band = np.digitize(abs(change) / largest, _SHARES) - 1
    for number, width in enumerate(_WIDTHS):
        parts.append(_lines(frame, network, (band == number) & (change < 0), BETTER, width))
        parts.append(_lines(frame, network, (band == number) & (change > 0), WORSE, width))
    parts.append(_lines(frame, today, is_closed, "#000", 4))
    parts.append(_lines(frame, network, is_added, _ADDED_COLOUR, 2.5))

    centres = frame.pixels(sites)
    vertices = frame.pixels(shapes.vertex_degrees)
    # Each number lies at one of the corners around its circle.
    taken = (centres @ (1, 1j))[:, None] + 2 * _RADIUS * np.array(
        [1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]
    )
    parts += street_labels(shapes, frame, vertices, abs(change), taken.ravel(), _STREET_NAMES)
    is_worse = np.isin(outcome.hotspots.table["change"][numbered], ("new", "worse"))
    for centre, colour in zip(centres, np.where(is_worse, WORSE, BETTER)):
        parts.append(_circle(centre, _RADIUS, colour, outline="#000"))
    parts += rank_labels(centres, np.full(len(centres), _RADIUS))
    return frame.picture(parts, network.credit)


def _flow_change(outcome: Outcome) -> FloatArray:
    """Give the change on each of the scenario's links, which come first in its table."""
    reported = outcome.network.reported_links
    change = np.zeros(len(outcome.network.tails))
    change[reported] = outcome.links.table["change"][: len(reported)]
    return change


def _ends(network: Network, links: BoolArray) -> FloatArray:
    junctions = np.concatenate([network.tails[links], network.heads[links]])
    degrees: FloatArray = shapes_of(network).degrees[junctions]
    return degrees


def _lines(frame: Frame, network: Network, links: BoolArray, colour: str, width: float) -> str:
    shapes = shapes_of(network)
    vertices = frame.pixels(shapes.vertex_degrees)
    is_seen = links_in_view(shapes, frame, vertices)
    stroke = f'stroke="{colour}" stroke-width="{width}" stroke-linecap="round"'
    return f'<path d="{link_path(shapes, vertices, links & is_seen)}" fill="none" {stroke}/>'


def _circle(centre: FloatArray, radius: float, colour: str, outline: str = "none") -> str:
    place = f'cx="{centre[0]:.1f}" cy="{centre[1]:.1f}" r="{radius}"'
    return f'<circle {place} fill="{colour}" stroke="{outline}"/>'
