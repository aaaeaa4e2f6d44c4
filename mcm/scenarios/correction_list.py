"""Edit the JSON of some corrections as a list. It needs no network, so a stale one can go too."""

from __future__ import annotations

import json
from typing import Any

from ..base.messages import InputError
from ..declarations.settings import CORRECTIONS

_TURN_KINDS = ("ban_turn", "allow_turn")
_SUBJECT_KEYS = ("roads", "junctions", "travel", "path")


def words_in(text: str | None) -> list[str]:
    """Give each correction's words, as they were when it was made."""
    try:
        return [str(change.get("words", change["kind"])) for change in _changes(text)]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError(
            "{setting} holds no scenario of Congestion Hotspots, or it is damaged.",
            cure="Give a file in which a scenario was saved.",
            setting=CORRECTIONS,
        ) from None


def without(text: str, index: int) -> str | None:
    """Remove one correction, by its place from 0."""
    changes = _changes(text)
    del changes[index]
    return _with_changes(text, changes)


def merged(text: str | None, more: str) -> str | None:
    """Add corrections. Each replaces any earlier one of the same thing, or takes back a ban."""
    changes = _changes(text)
    for change in _changes(more):
        replaced = [earlier for earlier in changes if _subject(earlier) == _subject(change)]
        changes = [earlier for earlier in changes if earlier not in replaced]
        if all(earlier["kind"] == change["kind"] for earlier in replaced):
            changes.append(change)
    return _with_changes(more, changes)


def _changes(text: str | None) -> list[dict[str, Any]]:
    return list(json.loads(text)["changes"]) if text else []


def _with_changes(text: str, changes: list[dict[str, Any]]) -> str | None:
    if not changes:
        return None
    return json.dumps({**json.loads(text), "changes": changes}, ensure_ascii=False)


def _subject(change: dict[str, Any]) -> list[Any]:
    """Give what a change is about, without its value."""
    kind = "turn" if change["kind"] in _TURN_KINDS else change["kind"]
    return [kind, *map(change.get, _SUBJECT_KEYS)]
