"""What every change of a scenario is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..base.arrays import IntArray
from ..base.messages import Note
from ..model.case import Case
from ..model.solved import Solved
from ..network.anchoring import anchored_junctions, anchored_roads
from ..network.choosing import choose_junctions, choose_roads
from ..network.network import Network

NOTHING = np.zeros(0, dtype=np.intp)


class Footprint(NamedTuple):
    """A change's own streets and junctions."""

    links: IntArray = NOTHING
    junctions: IntArray = NOTHING


class Change(ABC):
    """Plain data that turns one case into another. Each kind is a frozen dataclass.

    Today's junctions keep their places in the network, so that today's trips hold as they are.

    A field `roads` or `junctions` holds what `network/choosing.py` takes, or None. Once a change
    is `anchored`, its other fields are numbers, texts, None and tuples of those. They are saved
    under their own names, which must therefore stay, and are checked in `__post_init__`.
    """

    kind: ClassVar[str]  # Its name in a saved scenario.

    @abstractmethod
    def apply(self, case: Case, today: Solved) -> Case:
        """Make the change to a case, which may have had others since today."""

    @abstractmethod
    def words(self, network: Network) -> Note:
        """Say what the change does to a network."""

    def with_its_roads(self, network: Network) -> Network:
        """Add any roads that it builds, so that a later change can choose them."""
        return network

    def anchored(self, network: Network) -> Change:
        """Give the same change, tied to places and not to this network's ids."""
        tied: dict[str, Any] = {}
        if (roads := vars(self).get("roads")) is not None:
            tied["roads"] = anchored_roads(network, roads)
        if (junctions := vars(self).get("junctions")) is not None:
            tied["junctions"] = anchored_junctions(network, junctions)
        return replace(self, **tied)  # type: ignore[type-var]

    def footprint(self, network: Network) -> Footprint:
        """Give the links and junctions that it is about, on the network before it is made."""
        links: IntArray = NOTHING
        junctions: IntArray = NOTHING
        if (roads := vars(self).get("roads")) is not None:
            links = np.flatnonzero(choose_roads(network, roads, notes=[]).links)
        if (wanted := vars(self).get("junctions")) is not None:
            junctions = choose_junctions(network, wanted, notes=[])
        return Footprint(links, junctions)

    def figures(self, after: Solved) -> dict[str, float]:
        """Give any figures of its own, from the scenario's run. Those of all changes add up."""
        return {}
