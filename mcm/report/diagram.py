"""A site's arms and turning flows, as SVG that keeps to what Qt can draw (SVG Tiny)."""

from __future__ import annotations

import cmath
import math
from html import escape

from ..declarations.fields import SATURATED_VC
from ..drawing.svg import shortened, text_width
from .card_parts import SiteCard, Turn
from .spokes import (
    FONT,
    HALF,
    LETTER,
    MEDIAN,
    MOUTH,
    NAME,
    NUMBER,
    ROAD_END,
    TAIL,
    Spoke,
    spokes_of,
)

# Each of these can be seen on white and on near black.
COPING, NEARLY_FULL, OVERLOADED = "#4488c0", "#f5961a", "#dc3c3c"

# In pixels.
_NAME_FONT = 10.5
_SLOT = 11.5  # The breadth that a number needs.
_LETTER_RADIUS = 8.5
_WIDEST_STREAM = 17.0
_THINNEST = 0.8
_ARROW_START = 33.0  # From the middle, where there are no turns.

_ROOMY_ARMS = 6  # With more, the streams are narrower.
_LEAST_FLOW = 0.5
_WAY_OUT_ONLY = "#777"


def diagram(card: SiteCard, *, ink: str = "#222", size: int = 280) -> str:
    """Draw a site with north up, on no background. `ink` is the colour of the text."""
    drawing = _Drawing(card, escape(ink))
    box = f"{-HALF:g} {-HALF:g} {2 * HALF:g} {2 * HALF:g}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size}" height="{size}" viewBox="{box}" '
        f'font-family="sans-serif" font-size="{FONT:g}">{"".join(drawing.parts())}</svg>\n'
    )


def saturation_colour(vc: float | None) -> str:
    """Give the colour of an approach, or of an arm that has none."""
    if vc is None:
        return _WAY_OUT_ONLY
    if vc > 1:
        return OVERLOADED
    return NEARLY_FULL if vc >= SATURATED_VC else COPING


def saturation_ink(vc: float | None) -> str:
    """Give the colour of a letter on that."""
    return "#000" if saturation_colour(vc) == NEARLY_FULL else "#fff"


class _Drawing:
    def __init__(self, card: SiteCard, ink: str) -> None:
        self._card = card
        self._ink = ink
        self._spokes = {spoke.arm.letter: spoke for spoke in spokes_of(card)}
        self._saturations = {approach.arm: approach.vc for approach in card.approaches}
        self._turns = [turn for turn in card.turns if turn.is_banned or turn.flow >= _LEAST_FLOW]
        flows = [flow or 0.0 for arm in card.arms for flow in (arm.flow_in, arm.flow_out)]
        widest = _WIDEST_STREAM * min(1.0, _ROOMY_ARMS / max(len(card.arms), 1))
        self._pixels_per_flow = widest / max([*flows, 1.0])

    def parts(self) -> list[str]:
        """Give the roads, then the streams, and then all that is written."""
        kerbs = []
        marks = []
        tails: dict[Turn, float] = {}
        for spoke in self._spokes.values():
            entry_breadth, entry_marks = self._entry(spoke, tails)
            exit_breadth, exit_marks = self._exit(spoke)
            sides = [entry_breadth, -exit_breadth]
            first, second = sides[::-1] if self._card.keeps_left else sides
            corners = [(MOUTH, first), (ROAD_END, first), (ROAD_END, second), (MOUTH, second)]
            kerbs.append([spoke.at(*corner) for corner in corners])
            marks += [*entry_marks, *exit_marks, *self._label(spoke)]
        widest_first = sorted(tails, key=lambda turn: -turn.flow)
        streams = [self._stream(turn, tails[turn]) for turn in widest_first]
        return [self._ground(kerbs), *streams, *marks, *self._queue_within(), *self._compass()]

    def _ground(self, kerbs: list[list[complex]]) -> str:
        """Join the arms' outlines, which are in clockwise order, by curves."""
        outline = ""
        for corners, following in zip(kerbs, [*kerbs[1:], *kerbs[:1]]):
            bend = 0.3 * (corners[-1] + following[0])
            outline += f"{'L' if outline else 'M'}{_spelt(*corners)}Q{_spelt(bend, following[0])}"
        return f'<path d="{outline}" fill="{self._ink}" fill-opacity="0.07"/>'

    def _width(self, flow: float) -> float:
        return max(flow * self._pixels_per_flow, _THINNEST)

    def _entry(self, spoke: Spoke, tails: dict[Turn, float]) -> tuple[float, list[str]]:
        """Put an arm's turns side by side in `tails`. Give their breadth, and their numbers."""
        flow = spoke.arm.flow_in
        turns = [turn for turn in self._turns if turn.from_arm == spoke.arm.letter]
        if flow is None:
            return MEDIAN, []
        if not turns:
            breadth = max(self._width(flow) + 4, _SLOT)
            across = MEDIAN + breadth / 2
            start, tip = spoke.at(TAIL, across), spoke.at(_ARROW_START, across)
            arrow = self._arrow(start, tip, flow, self._colour(spoke))
            return breadth + 2 * MEDIAN, [arrow, self._number(spoke, across, flow)]

        breadths = {turn: self._width(turn.flow) for turn in turns}
        marked: list[Turn] = []
        for turn in sorted(turns, key=lambda turn: -turn.flow):
            wider = {**breadths, turn: max(breadths[turn], _SLOT)}
            if not marked or sum(wider.values()) <= spoke.entry_room:
                breadths = wider
                marked.append(turn)
        # On a crowded arm, a trickle with no number would only add to the tangle.
        turns = [
            one for one in turns if one in marked or one.is_banned or breadths[one] > _THINNEST
        ]
        marks = []
        edge = MEDIAN
        for turn in sorted(turns, key=lambda turn: spoke.sweep_to(self._spokes[turn.to_arm])):
            across = tails[turn] = edge + breadths[turn] / 2
            edge += breadths[turn]
            if turn.is_banned:
                along = NUMBER + 5 if turn in marked else MOUTH
                marks.append(_ban_sign(spoke.at(along, across)))
            elif turn in marked:
                marks.append(self._number(spoke, across, turn.flow))
        return edge + MEDIAN, marks

    def _exit(self, spoke: Spoke) -> tuple[float, list[str]]:
        """Draw one arrowhead for all that leaves by an arm."""
        flow = spoke.arm.flow_out
        if flow is None:
            return MEDIAN, []
        if self._turns:
            flow = sum(turn.flow for turn in self._turns if turn.to_arm == spoke.arm.letter)
        across = self._exit_middle(flow)
        start = spoke.at(MOUTH if self._turns else _ARROW_START, across)
        arrow = self._arrow(start, spoke.at(TAIL, across), flow, self._ink, opacity=0.55)
        return -2 * across, [arrow, self._number(spoke, across, flow, opacity=0.65)]

    def _exit_middle(self, flow: float) -> float:
        return -MEDIAN - max(self._width(flow) + 3, _SLOT) / 2

    def _stream(self, turn: Turn, tail_across: float) -> str:
        start = self._spokes[turn.from_arm]
        end = self._spokes[turn.to_arm]
        joining = [other for other in self._turns if other.to_arm == turn.to_arm]
        # From the kerb to the median, so that they do not cross each other.
        joining.sort(key=lambda one: end.sweep_to(self._spokes[one.from_arm]) or math.tau)
        total = sum(other.flow for other in joining)
        nearer_the_kerb = sum(other.flow for other in joining[: joining.index(turn)])
        offset = (nearer_the_kerb + turn.flow / 2 - total / 2) * self._pixels_per_flow
        head_across = self._exit_middle(total) + offset
        tail = start.at(TAIL, tail_across)
        head = end.at(MOUTH, head_across)
        reach = max(0.42 * abs(head - tail), 16.0)
        curve = _spelt(tail - reach * start.outward, head - reach * end.outward, head)
        stroke = f'stroke="{self._colour(start)}" stroke-width="{self._width(turn.flow):.1f}"'
        if turn.is_banned:
            stroke = f'stroke="{self._ink}" stroke-width="0.8" stroke-dasharray="2,3"'
        return f'<path d="M{_spelt(tail)}C{curve}" fill="none" {stroke} stroke-opacity="0.8"/>'

    def _arrow(
        self, start: complex, tip: complex, flow: float, colour: str, opacity: float = 0.85
    ) -> str:
        forward = (tip - start) / abs(tip - start)
        half = self._width(flow) / 2 * forward * 1j
        barb = half + 3 * forward * 1j
        neck = tip - 10 * forward
        outline = [start + half, neck + half, neck + barb, tip, neck - barb, neck - half]
        points = _spelt(*outline, start - half)
        return f'<path d="M{points}Z" fill="{colour}" fill-opacity="{opacity}"/>'

    def _number(self, spoke: Spoke, across: float, flow: float, opacity: float = 1.0) -> str:
        """Write a flow along its arm, and never upside down."""
        reads_outward = spoke.outward.real >= -1e-6
        direction = spoke.outward if reads_outward else -spoke.outward
        style = f'text-anchor="{"start" if reads_outward else "end"}" fill-opacity="{opacity}"'
        words = f"{flow:.0f}" if flow < 9999.5 else f"{flow / 1000:.0f}k"
        return _text(words, spoke.at(NUMBER, across), direction, self._ink, style)

    def _label(self, spoke: Spoke) -> list[str]:
        """Give an arm its letter, and its name along the rim."""
        centre = spoke.at(LETTER)
        fill = self._colour(spoke)
        badge = f'<circle {_centred(centre)} r="{_LETTER_RADIUS}" fill="{fill}"/>'
        bold = 'text-anchor="middle" font-weight="bold"'
        ink = saturation_ink(self._saturations.get(spoke.arm.letter))
        letter = _text(spoke.arm.letter, centre, 1, ink, bold)

        before, after = spoke.name_room
        name = shortened(spoke.arm.street, before + after, _NAME_FONT)
        half_length = text_width(name, _NAME_FONT) / 2
        shift = min(max(0.0, half_length - before), after - half_length)
        clockwise = spoke.outward * 1j
        upright = clockwise if clockwise.real > 0 else -clockwise
        style = f'text-anchor="middle" font-size="{_NAME_FONT}"'
        place = spoke.at(NAME) + shift * clockwise
        return [badge, letter, _text(name, place, upright, self._ink, style)]

    def _colour(self, spoke: Spoke) -> str:
        return saturation_colour(self._saturations.get(spoke.arm.letter))

    def _queue_within(self) -> list[str]:
        """Mark the middle if an approach inside the site is saturated."""
        vc = max((one.vc for one in self._card.approaches if not one.arm), default=0.0)
        if vc < SATURATED_VC:
            return []
        return [f'<circle r="7" fill="{saturation_colour(vc)}" stroke="{self._ink}"/>']

    def _compass(self) -> list[str]:
        if not any(arm.side for arm in self._card.arms):
            return []
        corner = complex(HALF - 8, 2 - HALF)
        needle = _spelt(corner, corner + complex(3.5, 9), corner + complex(-3.5, 9))
        style = 'text-anchor="middle" font-size="9"'
        return [
            f'<path d="M{needle}Z" fill="{self._ink}"/>',
            _text("N", corner + 15j, 1, self._ink, style),
        ]


def _ban_sign(centre: complex) -> str:
    ring = f'<circle {_centred(centre)} r="4.2" fill="#fff" stroke="{OVERLOADED}"'
    bar = f'<path d="M{_spelt(centre - 3 - 3j, centre + 3 + 3j)}" stroke="{OVERLOADED}"'
    return f'{ring} stroke-width="1.6"/>{bar} stroke-width="1.6"/>'


def _text(words: str, middle: complex, direction: complex, colour: str, style: str) -> str:
    """Write along a direction, with the middle of the letters' height at a place."""
    degrees = math.degrees(cmath.phase(direction))
    placed = f'transform="translate({_spelt(middle)}) rotate({degrees:.1f})" y="{0.36 * FONT:.1f}"'
    return f'<text {placed} fill="{colour}" {style}>{escape(words)}</text>'


def _centred(place: complex) -> str:
    return f'cx="{place.real:.1f}" cy="{place.imag:.1f}"'


def _spelt(*places: complex) -> str:
    return " ".join(f"{place.real:.1f},{place.imag:.1f}" for place in places)
