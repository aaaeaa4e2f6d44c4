"""A travel model's network as a layer of road lines, whose fields need no settings."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.messages import InputError
from ..geometry.features import Features
from .model_drawing import Projector, draw
from .model_network import ModelNetwork
from .model_times import link_seconds


def model_lines(model: ModelNetwork, projector: Projector) -> Features:
    """Give a line for each link, in the schema “Travel model” of `roads/schemas.py`."""
    if not model.has_places:
        raise InputError(
            "{file} does not say where all its nodes are, so it cannot be drawn.",
            cure="Put its file of nodes beside it, with their coordinates. Without them, the "
            "command “mcm solve” still gives a table.",
            file=model.file.name,
        )
    notes = list(model.notes)
    drawing = draw(model, projector, notes)
    nodes, links = model.nodes, model.links
    columns = {
        "model_link": links.id,
        "name": links.name,
        "highway": links.road_class,
        "oneway": np.where(links.two_way, "no", "yes"),
        "time": link_seconds(model, drawing, notes),
        "lanes:forward": links.lanes,
        "lanes:backward": np.where(links.two_way, links.lanes, np.nan),
        "link_capacity": links.capacity,
    }
    for end, node in (("start", links.tail), ("end", links.head)):
        columns[f"node:{end}"] = nodes.id[node]
        columns[f"zone:{end}"] = nodes.zone[node]
        columns[f"centroid:{end}"] = np.where(nodes.is_centroid[node], "yes", "no")
    attributes = {name: values.tolist() for name, values in columns.items()}
    return replace(drawing.lines, attributes=attributes, notes=tuple(notes))
