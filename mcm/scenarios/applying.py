"""Make a scenario's changes to today's case."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base.messages import InputError, Note, note
from ..base.progress import Progress
from ..formats.readers import lists_links, model_reader, read_as_table
from ..geometry.features import Features
from ..model.case import Case
from ..model.solved import Solved
from ..network.network import Network
from ..roads.reading import read_lines
from .change import NOTHING, Change, Footprint
from .charge import Charge
from .other_roads import replace_roads
from .scenario import Scenario, naming_change


class Step(NamedTuple):
    """How one change was made, or for None, how the edited roads were put in."""

    change: Change | None
    network: Network  # That it was made to, or else the edited one.
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class Applied:
    """A scenario, ready to be solved."""

    scenario: Scenario
    case: Case  # Its notes are those of the changes.
    words: list[Note]  # Of each change.
    footprint: Footprint  # Its links are today's.
    steps: list[Step]  # One for each of the words.


def apply_scenario(
    scenario: Scenario, today: Solved, progress: Progress, start: Case | None = None
) -> Applied:
    """Make the changes in turn, to today's case or to one that has had others.

    That is quick, and shows what is wrong before any is solved.
    """
    case = replace(start or today.case, notes=())
    words = []
    steps = []
    notes: list[Note] = []
    links = junctions = NOTHING
    if scenario.roads is not None:
        case = replace_roads(case, _read_roads(scenario.roads, case.network), progress)
        words.append(note("the edited roads"))
        steps.append(Step(None, case.network, case.notes))
        notes += case.notes
    numbered = list(enumerate(scenario.changes, start=1))
    words_of_change = {}
    step_of_change = {}
    # A charge is laid on the roads as the other changes leave them.
    for number, change in sorted(numbered, key=lambda pair: isinstance(pair[1], Charge)):
        progress(1.0, "Making the changes")
        network = case.network
        with naming_change(scenario, number):
            words_of_change[number] = _words(change, network, today.network)
            footprint = change.footprint(network)
            case = change.apply(replace(case, notes=()), today)
        step_of_change[number] = Step(change, network, case.notes)
        links = np.union1d(links, network.links.original[footprint.links])
        junctions = np.union1d(junctions, footprint.junctions)
        notes += [_of_change(scenario, number, message) for message in case.notes]
    words += [words_of_change[number] for number, _ in numbered]
    steps += [step_of_change[number] for number, _ in numbered]
    if not len(case.network.tails):
        raise InputError(
            "The scenario closes every road.",
            cure="Choose only some. In the toolbox, tick “Selected features only”.",
        )
    footprint = Footprint(links[links >= 0].astype(np.intp), junctions.astype(np.intp))
    return Applied(scenario, replace(case, notes=tuple(notes)), words, footprint, steps)


def _words(change: Change, network: Network, today: Network) -> Note:
    """Tell a road that the scenario itself has taken away from one that was never there."""
    try:
        return change.words(network)
    except InputError:
        words_today = change.words(today)
    raise InputError(
        "Another change of the scenario has closed or removed what this one needs: {words}.",
        cure="Remove one of the two.",
        words=words_today,
    )


def _of_change(scenario: Scenario, number: int, message: Note) -> Note:
    """Say to which of a named scenario's changes a warning belongs."""
    if not (scenario.name and message.warning):
        return message
    return replace(note("Change {number}: {text}", number=number, text=message), warning=True)


def _read_roads(
    roads: str | os.PathLike[str] | Network | Features, today: Network
) -> Network | Features:
    """Read a travel model's network as today's was read: as lines, or as a table."""
    if isinstance(roads, (Network, Features)):
        return roads
    can_be_lines = today.shapes is not None and model_reader(Path(roads))
    if lists_links(Path(roads)) and not can_be_lines:
        return read_as_table(Path(roads))
    return read_lines(roads)
