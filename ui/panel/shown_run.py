"""What the panel remembers of the run that it shows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...mcm.declarations.job import Job
from ...mcm.declarations.options import Setting
from ...mcm.run.saved_settings import SavedSettings
from ...mcm.run.settings import with_more_trips
from ..job import Request
from .groups import ResultGroup

if TYPE_CHECKING:
    from ...mcm.jobs.sweep.outlook import Outlook
    from ...mcm.model.solution import Solution


@dataclass
class ShownRun:
    """One solution, kept so that each further question takes only its own time."""

    request: Request
    roads_id: str  # In the project.
    solution: Solution
    group: ResultGroup
    answer_group: ResultGroup | None = None  # The layers of the latest question.
    outlook: Outlook | None = None  # Once the demand curve is worked out.
    multiple: float = 1.0  # Of the run's trips, as the slider shows it.

    @property
    def slider_moved(self) -> bool:
        """Whether the slider shows another demand than the run's."""
        return self.multiple != 1

    @property
    def groups(self) -> list[ResultGroup]:
        """Its groups on the map, the newest first."""
        return [group for group in (self.answer_group, self.group) if group is not None]

    def settings_for(self, job: Job, changes: Mapping[Setting, object]) -> SavedSettings:
        """Give the run's settings for a job, at the demand that the slider shows."""
        saved = self.request.saved
        settings = with_more_trips(saved.settings, self.multiple).changed(changes)
        return replace(saved, job=job.key, settings=settings)
