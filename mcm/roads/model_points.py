"""What the lines of a travel model say of their ends: node ids, zones and centroids."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import AnyArray, IntArray
from ..base.messages import Note, note, some, warning
from ..network.network import Network
from .nodes import end_points
from .segments import Segments
from .tags import Tags
from .traffic import Traffic

_ENDS = ("start", "end")


@dataclass(frozen=True)
class ModelPoints:
    """The nodes among the points of the roads. Any other layer has none."""

    id_of: dict[int, str]
    zone_of: dict[int, str]
    centroids: IntArray

    @property
    def zones(self) -> IntArray:
        """The points at which a zone's trips start and end."""
        return np.array(list(self.zone_of), dtype=np.intp)

    def onto(self, network: Network, junction_points: IntArray) -> Network:
        """Give a network's junctions the model's zones, and its ids if all are nodes."""
        points = junction_points.tolist()
        ids = [self.id_of.get(point, "") for point in points]
        if not all(ids) or len(set(ids)) < len(ids):
            ids = list(network.ids)
        zone = np.array([self.zone_of.get(point, "") for point in points], dtype=object)
        network = replace(
            network,
            ids=np.array(ids, dtype=object),
            junctions=replace(network.junctions, zone=zone),
        )
        return network.noting(*self._zone_notes(set(zone) - {""}, network))

    def _zone_notes(self, kept_zones: set[str], network: Network) -> list[Note]:
        notes = []
        if kept_zones:
            template = (
                "The network has {count:# zone|# zones} of its own, and {centroids:# centroid|# "
                "centroids}, which no trip passes through and which are not reported."
            )
            centroid_count = int(network.junctions.centroid.sum())
            notes.append(note(template, count=len(kept_zones), centroids=centroid_count))
        lost_zones = sorted(set(self.zone_of.values()) - kept_zones)
        if lost_zones:
            template = (
                "{count:# zone was|# zones were} dropped, for want of a way both in and out: "
                "{ids}. Add the connectors that they lack."
            )
            notes.append(warning(template, count=len(lost_zones), ids=some(lost_zones)))
        return notes


def model_points(segments: Segments, traffic: Traffic, tags: Tags) -> ModelPoints:
    """Gather them from the ends of the lines."""
    stretch, points = end_points(segments, traffic)
    if not len(stretch):
        return ModelPoints({}, {}, np.zeros(0, dtype=np.intp))

    def by_point(texts: AnyArray) -> dict[int, str]:
        given = texts != ""
        return dict(zip(points[given].tolist(), texts[given]))

    zone = np.column_stack([tags[f"zone:{end}"].texts[stretch] for end in _ENDS])
    is_centroid = np.column_stack(
        [tags[f"centroid:{end}"].where(lambda text: text == "yes")[stretch] for end in _ENDS]
    )
    ids = traffic.end_node[stretch]
    return ModelPoints(by_point(ids), by_point(zone), np.unique(points[is_centroid]))
