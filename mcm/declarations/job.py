"""What a job is. The toolbox, the command and the reference page are made from it."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..base.messages import InputError, Note
from .groups import EXPLAINING, SETTING_GROUPS, Group, Topic
from .layers import Field, Layer
from .options import FileOutput, LayerInput, RoadFilter, Setting, Text
from .presets import PRESET
from .settings import OPTIONS, SAVED, TRIP_TABLE
from .values import SettingValues

CHART = FileOutput("chart", "Chart", ".svg", "An .svg, for the chart.")
REPORT = FileOutput("report", "Report", ".html", "An .html, for the report.", by_default=False)
REPORT_TITLE = Text("report_title", "Title of the report", help="By default it names the roads.")


@dataclass(frozen=True)
class Job:
    """What a job takes and gives."""

    key: str  # In the toolbox.
    command: str  # After `mcm`.
    title: str
    help: tuple[str, ...]  # Paragraphs.
    layers: tuple[Layer, ...]
    figures: tuple[Field, ...]  # The keys of its summary.
    settings: tuple[Setting, ...] = ()  # Its study gets each as a keyword.
    files: tuple[FileOutput, ...] = ()
    main_file: FileOutput | None = None  # The command's output may be this, and not the layers.
    solves: bool = True  # If not, its study gets the roads as built, and not today's traffic.
    shared: tuple[Setting, ...] = OPTIONS  # Those by which the pipeline reads and solves.
    topic: Topic = EXPLAINING  # Its heading in the toolbox and in --help.
    plain: tuple[Setting, ...] = ()  # At most six, which are shown first. If none, its `settings`.
    groups: tuple[Group, ...] = ()  # Headings for its own settings, if it has many.
    argument: Setting | None = None  # One that the command takes after the roads, with no flag.
    default_layers: int | None = None  # The toolbox makes so many of the first, or else all.
    study_share: float = 0.8  # Of the progress bar.
    paper_only: Note | None = None  # What it is called, if it refuses the junction model.
    # If this one is not set, the job runs each demand of the trip table, so none need be chosen.
    periods_from: LayerInput | None = None

    @property
    def options(self) -> tuple[Setting, ...]:
        """All that can be set."""
        of_report = (REPORT_TITLE,) if REPORT in self.files else ()
        return (*self.settings, PRESET, *self.shared, *of_report)

    @property
    def main_options(self) -> tuple[Setting, ...]:
        """Those that are shown first, after the roads. The others fold away."""
        return (PRESET, *(self.plain or self.settings))

    @property
    def further_groups(self) -> list[Group]:
        """All the other options and the saved settings, under headings. Its own come first."""
        further = [one for one in (*self.options, SAVED) if one not in self.main_options]
        groups = [
            replace(group, settings=tuple(one for one in group.settings if one in further))
            for group in (*self.groups, *SETTING_GROUPS)
        ]
        grouped = [setting for group in groups for setting in group.settings]
        rest = Group("study", "This study", tuple(one for one in further if one not in grouped))
        return [group for group in (rest, *groups) if group.settings]

    def layer_sources(self, values: SettingValues) -> dict[LayerInput, str]:
        """Give the source of each layer or table that is set, other than the roads."""
        return {
            setting: values[setting]
            for setting in self.options
            if isinstance(setting, LayerInput)
            and not isinstance(setting, RoadFilter)
            and values[setting]
        }

    def runs_each_demand(self, values: SettingValues) -> bool:
        """Tell whether the demands of the trip table are to be its periods."""
        return self.periods_from is not None and not values[self.periods_from]

    def check_required(self, values: SettingValues) -> None:
        """Refuse values that lack an input that the job cannot do without."""
        for setting in self.settings:
            if isinstance(setting, LayerInput) and setting.required and not values[setting]:
                raise InputError("{setting} is required.", cure=setting.help, setting=setting)
        if self.periods_from and not (values[self.periods_from] or values[TRIP_TABLE]):
            setting = self.periods_from
            raise InputError("{setting} is required.", cure=setting.help, setting=setting)
