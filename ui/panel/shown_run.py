"""What the panel remembers of the run that it shows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from ...mcm.declarations.job import Job
from ...mcm.declarations.options import Setting
from ...mcm.run.saved_settings import SavedSettings
from ...mcm.run.settings import with_more_trips
from ..job import Request
from ..project_entries import ROADS_KEY
from .digest import Digest
from .groups import ResultGroup

if TYPE_CHECKING:
    from ...mcm.base.tables import Table
    from ...mcm.jobs.sweep.outlook import Outlook
    from ...mcm.model.solved import Solved


@dataclass
class ShownRun:
    """A run with its traffic, kept so that each further question takes only its own time."""

    request: Request
    layer_ids: Mapping[str, str]  # Of its inputs in the project, by their settings' keys.
    digest: Digest
    group: ResultGroup
    solved: Solved | None = None  # In a reopened project, None until it is needed.
    answer_group: ResultGroup | None = None  # The layers of the latest question.
    outlook: Outlook | None = None  # Once the demand curve is worked out.
    multiple: float = 1.0  # Of the run's trips, as the slider shows it.
    grown: dict[float, Solved] = field(default_factory=dict)  # At the last multiple asked about.
    measures: Table | None = None  # Once the upgrades are ranked.

    @property
    def roads_id(self) -> str:
        """The road layer's id in the project."""
        return self.layer_ids[ROADS_KEY]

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
