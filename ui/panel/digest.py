"""What the panel says of a run, as plain text. A project keeps it, so it needs no solving."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...mcm.base.messages import Note
from ...mcm.declarations.options import Setting
from ..text import spell_in_panel

if TYPE_CHECKING:
    from ...mcm.model.solution import Solution
    from ...mcm.model.solved import Solved


@dataclass(frozen=True)
class Remark:
    """A note, spelt, with what can be done about it."""

    text: str
    is_warning: bool
    is_minor: bool
    is_about_roads: bool
    cure: dict[str, Any]  # Values, by their settings' keys.
    setting_keys: list[str]  # Of those that it names.

    @classmethod
    def of(cls, note: Note, road_notes: Sequence[Note] = ()) -> Remark:
        """Spell a note."""
        parts = list(note.parts())
        cures = [part.cure for part in parts if isinstance(part, Note)]
        return cls(
            text=spell_in_panel(note),
            is_warning=note.warning,
            is_minor=note.minor,
            is_about_roads=any(note is one for one in road_notes),
            cure={setting.key: value for cure in cures for setting, value in cure.items()},
            setting_keys=[part.key for part in parts if isinstance(part, Setting)],
        )


@dataclass(frozen=True)
class Digest:
    """The figures and the texts above and below the table."""

    figures: list[list[str]]  # Each is a number and its words.
    line: str
    sentence: str
    remarks: list[Remark]
    credit: str
    trips: float  # By these three, a run that is solved again is known to be the same.
    hours: float
    lane_seconds: float

    @classmethod
    def of(cls, solution: Solution) -> Digest:
        """Spell a solution."""
        from ...mcm.model.headline import large_figures, short_line  # Needs numpy, as the run did.

        solved = solution.solved
        *notes, sentence = solution.notes
        return cls(
            figures=[[number, spell_in_panel(words)] for number, words in large_figures(solved)],
            line=spell_in_panel(short_line(solved)),
            sentence=spell_in_panel(sentence),
            remarks=[Remark.of(note, solution.network.notes) for note in notes],
            credit=solution.network.credit,
            trips=float(solved.summary["trips"]),
            hours=solved.hours,
            lane_seconds=lane_seconds(solved),
        )

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Digest:
        """Read what `dataclasses.asdict` gave."""
        return cls(**{**data, "remarks": [Remark(**remark) for remark in data["remarks"]]})


def lane_seconds(solved: Solved) -> float:
    """Give a checksum of the roads: an edit of their shapes, speeds or lanes changes it."""
    import numpy as np  # The run has needed it too.

    return float(np.nansum(solved.network.seconds * solved.network.links.lanes))
