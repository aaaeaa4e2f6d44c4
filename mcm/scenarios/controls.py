"""Another control at some sites, whose roads stay as they are drawn."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import InputError, Note, note, some, warning
from ..junctions.changes import CapacityChanges
from ..model.case import Case
from ..model.solved import Solved
from ..network.choosing import choose_junctions
from ..network.network import Network, shapes_of
from ..network.rules import ALL_WAY_STOP, GIVE_WAY, NO_CONTROL, ROUNDABOUT, SIGNALS, GivenControl
from .change import Change, Footprint
from .settings import NEW_CONTROL
from .with_turns import given_capacity_notes, junction_data_for, layout_of

_WORDS = {
    SIGNALS: "signals",
    GIVE_WAY: "give-way signs",
    ALL_WAY_STOP: "an all-way stop",
    ROUNDABOUT: "a roundabout",
}
_CONTROL = replace(NEW_CONTROL, key="control", default=None, choices=tuple(_WORDS))


@dataclass(frozen=True)
class NewControl(Change):
    """The sites of some junctions get a control, in place of any that they have."""

    kind = "control"
    junctions: Any
    control: str

    def __post_init__(self) -> None:
        vars(self).update(control=_CONTROL.check_given(self.control))

    def apply(self, case: Case, today: Solved) -> Case:
        """Give the case with that control. New signals are timed for their flows."""
        network = case.network
        data = junction_data_for(self.words(network), case)
        kind = layout_of(network, data, today).controls.kind
        notes: list[Note] = []
        controls = []
        service = cast(CapacityChanges, case.service)
        for junction in self._one_of_each_site(network, notes):
            name = network.place_name(junction)
            site = np.flatnonzero(network.junctions.site == network.junctions.site[junction])
            kinds = set(kind[site]) - {NO_CONTROL}
            if kinds == {self.control}:
                template = "{place} has {control} already, so that changes nothing."
                notes.append(note(template, place=name, control=note(_WORDS[self.control])))
                continue
            if not kinds:  # It is kept, as a later change may bring a road there.
                template = "No streams meet at {place}, so a control there changes nothing."
                notes.append(warning(template, place=name))
            is_given = ~np.isnan(case.service.vehicles_per_hour[site])
            notes += given_capacity_notes(network, site[is_given])
            given = service.links_with_own_capacity(network)
            if np.isin(network.heads[given], site).any():
                template = (
                    "The capacities given to approaches of {place} were for its old control, so "
                    "the model's own replace them. Part of the result comes from that."
                )
                notes.append(warning(template, place=name))
                service = service.without_approaches_at(site)
            longitude, latitude = shapes_of(network).degrees[junction]
            controls.append(GivenControl(name, (longitude, latitude), self.control))
        if controls:
            data = replace(data, new_controls=(*data.new_controls, *controls))
        return replace(case, junction_data=data, service=service).noting(*notes)

    def words(self, network: Network) -> Note:
        """Say which control, and where."""
        places = some(map(network.place_name, self._one_of_each_site(network, notes=[])), 3)
        return note("{control} at {places}", control=note(_WORDS[self.control]), places=places)

    def footprint(self, network: Network) -> Footprint:
        """Give all the junctions of the sites."""
        site = network.junctions.site
        chosen = site[self._one_of_each_site(network, notes=[])]
        return Footprint(junctions=np.flatnonzero(np.isin(site, chosen)))

    def _one_of_each_site(self, network: Network, notes: list[Note]) -> IntArray:
        junctions = choose_junctions(network, self.junctions, notes)
        if not len(junctions):
            raise InputError("No junction is chosen for the new control.", cure="Choose some.")
        is_unreal = (network.junctions.lane_drop | network.junctions.centroid)[junctions]
        if is_unreal.any():
            raise InputError(
                "A lane drop or a centroid can have no control: {places}.",
                cure="Choose a junction at which roads meet.",
                places=some(map(network.place_name, junctions[is_unreal])),
            )
        _, first = np.unique(network.junctions.site[junctions], return_index=True)
        chosen: IntArray = junctions[first]
        return chosen
