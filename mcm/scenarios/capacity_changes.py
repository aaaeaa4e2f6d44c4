"""Changes to the capacity of some junctions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import InputError, Note, note, some, warning
from ..junctions.changes import CapacityChanges
from ..model.case import Case
from ..model.solved import Solved
from ..network.anchors import OneDirection
from ..network.choosing import choose_junctions, choose_roads
from ..network.network import Network
from .change import Change
from .settings import EXTRA_CAPACITY, NEW_CAPACITY


@dataclass(frozen=True)
class NewCapacity(Change):
    """Some junctions, and those on some roads, get a capacity.

    On roads in one direction, they are those that its traffic arrives at. With turns, it is then
    the capacity of those approaches alone.
    """

    kind = "capacity"
    vehicles_per_hour: float
    junctions: Any = None
    roads: Any = None

    def __post_init__(self) -> None:
        vars(self).update(vehicles_per_hour=NEW_CAPACITY.check_given(self.vehicles_per_hour))

    def apply(self, case: Case, today: Solved) -> Case:
        """Give the case with that capacity."""
        notes: list[Note] = []
        if isinstance(case.service, CapacityChanges) and isinstance(self.roads, OneDirection):
            of_approaches = self._on_approaches(case.network, case.service, notes)
            return replace(case, service=of_approaches).noting(*notes)
        junctions = self._chosen(case.network, notes)
        service = case.service.set_to(self.vehicles_per_hour, at=junctions)
        if isinstance(self.roads, OneDirection):
            template = (
                "In the paper's model, all the roads into a junction share its capacity, so the "
                "new one holds for the other directions too."
            )
            notes.append(note(template))
        if case.has_turns:
            template = (
                "With turns, a new capacity replaces those of a junction's approaches by one that "
                "they all share. That alone changes its delay: to widen it, add capacity."
            )
            notes.append(warning(template))
        return replace(case, service=service).noting(*notes)

    def words(self, network: Network) -> Note:
        """Say the capacity, and at how many junctions or on which roads."""
        if isinstance(self.roads, OneDirection):
            return note(
                "{capacity:,g} veh/h at the end of {roads}",
                capacity=self.vehicles_per_hour,
                roads=choose_roads(network, self.roads, notes=[]).words(network),
            )
        return note(
            "{capacity:,g} veh/h at {junctions}",
            capacity=self.vehicles_per_hour,
            junctions=_junction_words(network, self._chosen(network, notes=[])),
        )

    def _on_approaches(
        self, network: Network, service: CapacityChanges, notes: list[Note]
    ) -> CapacityChanges:
        links = np.flatnonzero(choose_roads(network, self.roads, notes).links)
        drops = network.links.drop[links]
        junctions = drops[drops >= 0]
        if self.junctions is not None:
            junctions = np.append(junctions, choose_junctions(network, self.junctions, notes))
        service = service.set_to(self.vehicles_per_hour, at=junctions)
        return service.set_on_approaches(self.vehicles_per_hour, network, links)

    def _chosen(self, network: Network, notes: list[Note]) -> IntArray:
        chosen = np.zeros(len(network.ids), dtype=bool)
        if self.junctions is not None:
            chosen[choose_junctions(network, self.junctions, notes)] = True
        if self.roads is not None:
            links = choose_roads(network, self.roads, notes).links
            if not isinstance(self.roads, OneDirection):
                chosen[network.tails[links]] = True
            chosen[network.heads[links]] = True
            drops = network.links.drop[links]
            chosen[drops[drops >= 0]] = True
        if not chosen.any():
            raise InputError("No junction is chosen for the new capacity.", cure="Choose some.")
        return np.flatnonzero(chosen)


@dataclass(frozen=True)
class ExtraCapacity(Change):
    """Every junction of some junctions' sites gets more capacity."""

    kind = "extra_capacity"
    vehicles_per_hour: float
    junctions: Any

    def __post_init__(self) -> None:
        vars(self).update(vehicles_per_hour=EXTRA_CAPACITY.check_given(self.vehicles_per_hour))

    def apply(self, case: Case, today: Solved) -> Case:
        """Give the case with that much more."""
        notes: list[Note] = []
        junctions = self._chosen(case.network, notes)
        service = case.service.plus(self.vehicles_per_hour, at=junctions)
        if case.has_turns:
            notes.append(note("With turns, capacity is added on each approach of a junction."))
        return replace(case, service=service).noting(*notes)

    def words(self, network: Network) -> Note:
        """Say how much more, and at how many junctions."""
        return note(
            "{extra:,g} veh/h more at {junctions}",
            extra=self.vehicles_per_hour,
            junctions=_junction_words(network, self._chosen(network, notes=[])),
        )

    def _chosen(self, network: Network, notes: list[Note]) -> IntArray:
        site = network.junctions.site
        sites = site[choose_junctions(network, self.junctions, notes)]
        if not len(sites):
            raise InputError("No junction is chosen for the extra capacity.", cure="Choose some.")
        return np.flatnonzero(np.isin(site, sites))


def _junction_words(network: Network, junctions: IntArray) -> Note:
    """Count some junctions, and give the names of their sites."""
    sites = np.unique(network.junctions.site[junctions])
    names = [name for name in dict.fromkeys(network.junctions.name[sites]) if name]
    places = note(" of {all}", all=some(names, 2)) if names else ""
    return note("{count:# junction|# junctions}{places}", count=len(junctions), places=places)
