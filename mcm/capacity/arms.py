"""The ends of the links, as they are where they meet their junctions."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..declarations import road_classes


@dataclass(frozen=True)
class Arms:
    """One end of every link: all the approaches, or all the exits."""

    junction: IntArray
    angle: FloatArray  # In which it lies from its junction: degrees, anticlockwise from east.
    capacity: FloatArray
    road_class: IntArray
    two_way: BoolArray
    roundabout: BoolArray
    lanes_given: BoolArray

    @property
    def motorway(self) -> BoolArray:
        """Whether each is a motorway."""
        is_motorway: BoolArray = self.road_class == road_classes.MOTORWAY
        return is_motorway

    @property
    def described(self) -> BoolArray:
        """Whether the data gives each a class or lanes."""
        has_class: BoolArray = self.road_class != road_classes.UNKNOWN
        return has_class | self.lanes_given
