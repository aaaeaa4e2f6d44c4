"""All that holds of a network's junctions at any flows: legal turns, controls and priority."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..base.messages import Note
from ..declarations.settings import CENTRE_DELAY, GUESS_SIGNALS, SITE_DISTANCE
from ..network.centres import Centres
from ..network.network import Network, shapes_of
from ..network.rules import ALL_WAY_STOP, SIGNALS, Ban, GivenControl, StreetRules
from .account import ban_notes, control_notes, cut_off_notes
from .busy_centres import centre_seconds
from .controls import ControlFinder, Controls
from .legal_turns import LegalTurns, Path, closed_links, legal_turns
from .movements import Movements, list_movements
from .passages import Passages, find_passages
from .phases import Phases, find_phases
from .placing import Placing
from .priority import Priority, find_priority
from .roads import Roads, measure_roads
from .usual_lanes import lane_notes

_LONGEST_INNER_LINK = 2.5  # Times the site distance. A longer one leaves the site and comes back.


@dataclass(frozen=True, eq=False)
class JunctionData:
    """What the junction model is told beside the roads. A scenario keeps it."""

    of_user: StreetRules
    guess_signals: str = GUESS_SIGNALS.default
    centre_delay: float = CENTRE_DELAY.default  # Percent.
    # These are settled on today's roads.
    of_road_file: StreetRules | None = None
    guessed: BoolArray | None = None  # The junctions at which signals are likely.
    centres: Centres | None = None  # If they add any delay.
    # A scenario's own. Each overrides the rules above, and those before it.
    new_controls: tuple[GivenControl, ...] = ()
    new_turns: tuple[tuple[Ban, bool], ...] = ()  # Each turn, and whether it is allowed.


@dataclass(frozen=True, eq=False)
class JunctionLayout:
    """A network's junctions, as the junction model sees them."""

    data: JunctionData
    roads: Roads
    turns: LegalTurns
    link_is_blocked: BoolArray
    controls: Controls
    has_queue: BoolArray  # For each link: whether it is an approach.
    passages: Passages
    movements: Movements
    movement_of_passage: IntArray
    phases: Phases
    priority: Priority
    busy_seconds: FloatArray  # For each link: what a dense centre adds to it.
    notes: tuple[Note, ...]


def lay_out(
    network: Network, data: JunctionData, check_cancelled: Callable[[], None]
) -> JunctionLayout:
    """Put the rules on a network's links and junctions."""
    shapes = shapes_of(network)
    of_road_file = data.of_road_file or shapes.read_rules(check_cancelled)
    rules = of_road_file.plus(data.of_user)
    roads = measure_roads(network)
    check_cancelled()

    placing = Placing(network)
    bans, unused_bans = placing.bans(rules.bans, check_cancelled)
    link_is_blocked, junction_is_blocked, barrier_count = placing.barriers(rules.barriers)
    link_is_blocked |= closed_links(bans, len(network.tails))
    new_turns = _new_turns(placing, data, check_cancelled)
    turns = legal_turns(network, roads, bans, new_turns, link_is_blocked, junction_is_blocked)
    notes = [
        *rules.notes,
        *lane_notes(shapes),
        *ban_notes(data.of_user, bans, [*rules.unused_bans, *unused_bans], barrier_count),
        *cut_off_notes(network, turns.cut_off(network)),
    ]
    check_cancelled()

    finder = ControlFinder(network, roads, turns)
    signs = placing.signs(rules.signs)
    guessed = _guessed_signals(finder, data, rules)
    finder.guess_signals(guessed, signs)
    finder.obey_signs(rules.signs, signs)
    finder.obey_user(rules.controls, data.new_controls, notes)
    controls = finder.controls()
    notes += control_notes(network, controls)
    check_cancelled()

    is_inner = _inner_links(network, controls)
    has_queue = ~is_inner & ~roads.is_connector & ~link_is_blocked
    passages = find_passages(network, roads, turns, is_inner)
    check_cancelled()
    movements, movement_of_passage = list_movements(roads, turns.link, passages, has_queue)
    takes_turns = (controls.kind == SIGNALS) | (controls.kind == ALL_WAY_STOP)
    in_phases = has_queue & takes_turns[network.heads]
    phases = find_phases(roads, controls, movements, in_phases)
    centres = data.centres or (Centres(shapes) if data.centre_delay else None)
    busy_seconds = has_queue * centre_seconds(network, centres, data.centre_delay, notes)
    return JunctionLayout(
        data=replace(data, of_road_file=of_road_file, guessed=guessed, centres=centres),
        roads=roads,
        turns=turns,
        link_is_blocked=link_is_blocked,
        controls=controls,
        has_queue=has_queue,
        passages=passages,
        movements=movements,
        movement_of_passage=movement_of_passage,
        phases=phases,
        priority=find_priority(roads, controls, movements, phases),
        busy_seconds=busy_seconds,
        notes=tuple(notes),
    )


def _new_turns(
    placing: Placing, data: JunctionData, check_cancelled: Callable[[], None]
) -> list[tuple[Path, bool]]:
    """Give the links of a scenario's turns, but for those whose roads it has since closed."""
    numbered = [replace(turn, name=str(row)) for row, (turn, _) in enumerate(data.new_turns)]
    is_allowed = [allowed for _, allowed in data.new_turns]
    placed, _ = placing.bans(numbered, check_cancelled)
    return [(turn.links, is_allowed[int(turn.name)]) for turn in placed]


def _guessed_signals(finder: ControlFinder, data: JunctionData, rules: StreetRules) -> BoolArray:
    guessed = finder.likely_signals()
    controls = [sign.control for sign in rules.signs] + [one.control for one in rules.controls]
    has_signals = SIGNALS in controls
    if data.guess_signals == "no" or (data.guess_signals == "auto" and has_signals):
        guessed[:] = False
    if data.guessed is not None:  # Closing one arm takes no signals away.
        guessed[: len(data.guessed)] = data.guessed
    return guessed


def _inner_links(network: Network, controls: Controls) -> BoolArray:
    """Mark the links between the junctions of one crossing."""
    crossing = controls.crossing
    longest_m = _LONGEST_INNER_LINK * shapes_of(network).settings[SITE_DISTANCE]
    is_within = crossing[network.tails] == crossing[network.heads]
    is_loop = network.tails == network.heads
    is_inner: BoolArray = is_within & ~is_loop & (network.links.length_m <= longest_m)
    return is_inner
