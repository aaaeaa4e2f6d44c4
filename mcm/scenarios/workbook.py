"""A project's scenarios, with all that a front end lists and draws of them, as versioned JSON.

Nothing here needs numpy or a network, so a project opens with no solving.
"""

from __future__ import annotations

import hashlib
import json
import math
import uuid
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeVar

from ..base.messages import InputError

VERSION = 1
Places = tuple[tuple[float, float], ...]  # Each is a longitude and a latitude.
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Sketch:
    """Where a change lies."""

    points: Places = ()
    lines: tuple[Places, ...] = ()
    arrows: tuple[Places, ...] = ()  # Lines that mean one direction of travel.
    rings: tuple[Places, ...] = ()


@dataclass(frozen=True)
class Listed:
    """A change as the user sees it."""

    words: str
    remarks: str  # What making it has brought to light.
    warns: bool  # Whether any of those is a warning.
    sketch: Sketch


@dataclass(frozen=True)
class Draft:
    """A scenario that is being worked on."""

    name: str
    saved: Mapping[str, Any] = field(default_factory=dict)  # As in a file, or empty if it is new.
    listed: tuple[Listed, ...] = ()  # Any edited roads, and then each change.
    id: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def edited_roads(self) -> str:
        """The source of its edited copy of the roads, or empty."""
        return str(self.saved.get("roads") or "")

    @property
    def fingerprint(self) -> str:
        """A text that differs if its changes do, whatever its name is."""
        changes = [{**change, "words": ""} for change in self.saved.get("changes", ())]
        text = json.dumps([self.edited_roads, changes], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()

    def on_roads(self, source: str) -> Draft:
        """Give it an edited copy of the roads. It must then be listed anew."""
        return replace(self, saved={**self.saved, "roads": source})

    def without(self, row: int) -> Draft:
        """Remove what a row of `listed` stands for."""
        saved = dict(self.saved)
        position = row - bool(self.edited_roads)
        if position < 0:
            del saved["roads"]
        else:
            saved["changes"] = [*saved["changes"][:position], *saved["changes"][position + 1 :]]
        return replace(self, saved=saved, listed=(*self.listed[:row], *self.listed[row + 1 :]))


@dataclass(frozen=True)
class Score:
    """A scenario's row of the comparison, as it was last solved."""

    fingerprint: str  # Of the draft,
    basis: str  # and the front end's name for the run that it was compared with.
    changes: str
    verdict: str
    hours: str  # The change, with its sign and its margin.
    figures: Mapping[str, float]
    account: str
    warnings: tuple[str, ...]
    layers: str = ""  # The front end's name for them.


@dataclass(frozen=True)
class Workbook:
    """All the scenarios, and which one is open."""

    drafts: tuple[Draft, ...] = ()
    current_id: str = ""
    scores: Mapping[str, Score] = field(default_factory=dict)  # By the drafts' ids.

    @property
    def current(self) -> Draft | None:
        """The scenario that is open, if there is any."""
        return next((draft for draft in self.drafts if draft.id == self.current_id), None)

    def with_draft(self, draft: Draft) -> Workbook:
        """Add a scenario, or put it in the place of the one with its id, and open it."""
        drafts = {one.id: one for one in (*self.drafts, draft)}
        return replace(self, drafts=tuple(drafts.values()), current_id=draft.id)

    def without(self, draft: Draft) -> Workbook:
        """Remove a scenario, and open the last of the rest."""
        drafts = tuple(one for one in self.drafts if one.id != draft.id)
        scores = {key: score for key, score in self.scores.items() if key != draft.id}
        return Workbook(drafts, drafts[-1].id if drafts else "", scores)

    def unused_name(self, name: str) -> str:
        """Give a name, with a number after it if a scenario has it."""
        taken = {draft.name for draft in self.drafts}
        candidate = name
        number = 1
        while candidate in taken:
            number += 1
            candidate = f"{name} ({number})"
        return candidate

    def to_json(self) -> str:
        """Spell it. With no scenario, the text is empty."""
        return json.dumps({"version": VERSION, **asdict(self)}) if self.drafts else ""

    @classmethod
    def from_json(cls, text: str) -> Workbook:
        """Read what `to_json` spelt."""
        if not text:
            return cls()
        try:
            content = json.loads(text)
            if content["version"] == VERSION:
                drafts = tuple(map(_draft, content["drafts"]))
                scores = {key: _score(score) for key, score in content["scores"].items()}
                return cls(drafts, _checked(content["current_id"], str), scores)
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            raise InputError(
                "The project's scenarios are damaged.",
                cure="Open an earlier copy of the project, or import them from their files.",
            ) from None
        raise InputError(
            "The project's scenarios were saved by a later release.",
            cure="Upgrade Congestion Hotspots. A new scenario would replace them.",
        )


def _draft(data: dict[str, Any]) -> Draft:
    saved = _checked(data["saved"], dict)
    listed = tuple(map(_listed, data["listed"]))
    changes = [_checked(change, dict) for change in _checked(saved.get("changes", []), list)]
    if len(listed) != len(changes) + bool(saved.get("roads")):
        raise ValueError
    return Draft(_checked(data["name"], str), saved, listed, _checked(data["id"], str))


def _listed(data: dict[str, Any]) -> Listed:
    drawn = data["sketch"]
    lines, arrows, rings = (tuple(map(_places, drawn[key])) for key in ("lines", "arrows", "rings"))
    sketch = Sketch(_places(drawn["points"]), lines, arrows, rings)
    words, remarks = (_checked(data[key], str) for key in ("words", "remarks"))
    return Listed(words, remarks, bool(data["warns"]), sketch)


def _places(data: list[Any]) -> Places:
    places = tuple((float(longitude), float(latitude)) for longitude, latitude in data)
    if not all(math.isfinite(longitude + latitude) for longitude, latitude in places):
        raise ValueError
    return places


def _score(data: dict[str, Any]) -> Score:
    text_keys = ("fingerprint", "basis", "changes", "verdict", "hours", "account", "layers")
    return Score(
        figures={key: float(value) for key, value in data["figures"].items()},
        warnings=tuple(_checked(text, str) for text in data["warnings"]),
        **{key: _checked(data[key], str) for key in text_keys},
    )


def _checked(value: object, kind: type[_Value]) -> _Value:
    if not isinstance(value, kind):
        raise TypeError
    return value
