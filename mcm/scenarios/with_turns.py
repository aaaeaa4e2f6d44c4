"""What the changes that need the junction model share."""

from __future__ import annotations

from ..base.arrays import IntArray
from ..base.messages import InputError, Note, note, some, warning
from ..declarations.settings import JUNCTION_MODEL
from ..junctions.layout import JunctionData, JunctionLayout, lay_out
from ..model.case import Case
from ..model.solved import Solved
from ..network.network import Network


def junction_data_for(what: Note, case: Case) -> JunctionData:
    """Give a case's rules, or refuse a change in the paper's model."""
    if case.junction_data is None:
        raise InputError(
            "The paper's junction model has no turns or controls, so it cannot feel {what}.",
            cure="Set {model} to “turns”, on a network from a road layer.",
            what=what,
            model=JUNCTION_MODEL,
        )
    return case.junction_data


def layout_of(network: Network, data: JunctionData, today: Solved) -> JunctionLayout:
    """Lay out the junctions, unless they are still today's."""
    approaches = today.assignment.approaches
    if approaches and network is today.network and data is today.case.junction_data:
        return approaches.layout
    return lay_out(network, data, check_cancelled=lambda: None)


def given_capacity_notes(network: Network, junctions: IntArray) -> list[Note]:
    """Warn of the junctions at which a given capacity hides a change."""
    if not len(junctions):
        return []
    template = (
        "{count:# junction keeps its|# junctions keep their} given capacity, whatever the lanes "
        "and the control: {places}."
    )
    places = some(map(network.place_name, junctions))
    return [warning(template, count=len(junctions), places=places)]


def approach_places(network: Network, links: IntArray) -> Note:
    """Name the junctions that some links lead to."""
    return note("{all}", all=some(dict.fromkeys(map(network.place_name, network.heads[links]))))
