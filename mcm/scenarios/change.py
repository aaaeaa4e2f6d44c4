"""What every change of a scenario is."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ..base.messages import Note
from ..model.case import Case
from ..model.solved import Solved
from ..network.network import Network


class Change(ABC):
    """Plain data that turns one case into another. Each kind is a frozen dataclass.

    Today's junctions keep their places in the network, so that today's trips hold as they are.
    """

    @abstractmethod
    def apply(self, case: Case, today: Solved) -> Case:
        """Make the change to a case, which may have had others since today."""

    @abstractmethod
    def words(self, network: Network) -> Note:
        """Say what the change does to a network."""
