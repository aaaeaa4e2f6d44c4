"""What a layer's tagged roads have, as the default for those that are not tagged."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ..base.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class UsualValues:
    """Lanes or speeds. `roads/learning.py` finds them, and says what a kind of road is."""

    of_street: Mapping[tuple[int, str], float]  # By kind and name.
    of_kind: FloatArray  # NaN where too few are tagged.


@dataclass(frozen=True, eq=False)
class Learnt:
    """Edited roads keep today's, so that one new road changes no other."""

    lanes: UsualValues  # In each direction.
    speed_kmh: UsualValues
