"""The toolbox's groups of algorithms."""

from __future__ import annotations

from ...mcm.declarations.groups import TOPICS, Topic
from ..text import tr


def topic_title(topic: Topic) -> str:
    """Give a group's title. It has a number, as the toolbox sorts by the alphabet."""
    return f"{TOPICS.index(topic) + 1}. {tr(topic.label)}"
