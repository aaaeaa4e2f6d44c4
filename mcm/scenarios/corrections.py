"""Corrections: changes that put today's data right, and so become part of today."""

from __future__ import annotations

from dataclasses import replace

from ..base.messages import InputError, warning
from ..base.progress import Progress
from ..declarations.settings import CORRECTIONS
from ..model.case import Case
from ..model.solved import Solved
from ..network.anchors import OneDirection
from ..network.network import Network
from .capacity_changes import ExtraCapacity, NewCapacity
from .change import Change
from .controls import NewControl
from .lanes import NewLanes
from .scenario import Scenario, as_json, scenario_from_json
from .turns import TurnChange

# They leave every road and trip where it is, so that scenarios can still go on top.
_KINDS = (NewControl, NewLanes, NewCapacity, ExtraCapacity, TurnChange)
_CAPACITY_KINDS = (NewCapacity, ExtraCapacity)


def read_corrections(value: str | None) -> Scenario:
    """Read the setting's file or text, and refuse any change that is more than a correction."""
    if not value:
        return Scenario()
    file = CORRECTIONS.file_in(value)
    scenario = Scenario.load(file) if file else scenario_from_json(value, CORRECTIONS.label)
    others = [change.kind for change in scenario.changes if not isinstance(change, _KINDS)]
    if scenario.roads is not None:
        others.append("edited roads")
    if others:
        raise InputError(
            "{setting} can change only controls, lanes, capacities and bans, and has: {kinds}.",
            cure="Edit the road layer for those, or compare them as a scenario.",
            setting=CORRECTIONS,
            kinds=sorted(set(others)),
        )
    return scenario


def corrected(as_read: Solved, corrections: Scenario, progress: Progress) -> Solved:
    """Carry the same trips on the corrected roads. A correction that no longer fits is named."""
    case = as_read.case
    # A measured capacity holds for the true lanes and control, whichever was corrected first.
    for change in sorted(corrections.changes, key=lambda one: isinstance(one, _CAPACITY_KINDS)):
        progress(0.0, "Making the corrections")
        try:
            case = _with_correction(case, change, as_read)
        except InputError as error:
            template = "A correction ({kind}) is not used. {reason}"
            kind = change.kind.replace("_", " ")
            case = case.noting(warning(template, kind=kind, reason=error.cause))
    if case is as_read.case:
        return as_read
    if not case.corrections:  # Only the warnings are new.
        return replace(as_read, assignment=replace(as_read.assignment, case=case), as_read=as_read)
    return replace(as_read.again(case, progress), level=as_read.level, as_read=as_read)


def spelt_if_usable(more: Scenario, today: Solved) -> str:
    """Give new corrections as JSON, or refuse any that cannot be made."""
    for change in more.changes:
        _with_correction(today.case, change, today)
    return as_json(more, today.case.given_network)


def _with_correction(case: Case, change: Change, as_read: Solved) -> Case:
    is_of_approach = isinstance(change, NewCapacity) and isinstance(change.roads, OneDirection)
    if is_of_approach and not case.has_turns:
        raise InputError("In the paper's model, an approach has no capacity of its own.")
    words = change.words(case.network)
    changed = change.apply(case, as_read)
    return replace(
        changed,
        given_network=_with_lanes_of(changed.network, case.given_network),
        corrections=(*case.corrections, words),
    )


def _with_lanes_of(network: Network, given: Network) -> Network:
    """Copy the lanes onto the network without lane drops, which exports and edited roads use."""
    if network.shapes is None or given.shapes is None:
        return given
    shapes = replace(
        given.shapes,
        lanes=network.shapes.lanes,
        lanes_given=network.shapes.lanes_given,
        likely_lanes=network.shapes.likely_lanes,
        capacity=network.shapes.capacity,
    )
    return replace(given, shapes=shapes, links=replace(given.links, lanes=network.links.lanes))
