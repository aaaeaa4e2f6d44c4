"""What a job is. The toolbox, the command and the reference page are made from it."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.messages import InputError, Note
from .layers import Field, Layer
from .options import FileOutput, LayerInput, RoadFilter, Setting
from .presets import PRESET
from .settings import CAPACITY, LEVELS, OPTIONS, ROUTING, TRIP_TABLE
from .values import SettingValues

CHART = FileOutput("chart", "Chart", ".svg", "An .svg, for the chart.")
REPORT = FileOutput("report", "Report", ".html", "An .html, for the report.", by_default=False)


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
    plain: tuple[Setting, ...] = (*LEVELS, CAPACITY, ROUTING)  # Of the shared; the rest fold away.
    argument: Setting | None = None  # One that the command takes after the roads, with no flag.
    default_layers: int | None = None  # The toolbox makes so many of the first, or else all.
    study_share: float = 0.8  # Of the progress bar.
    paper_only: Note | None = None  # What it is called, if it refuses the junction model.
    # If this one is not set, the job runs each demand of the trip table, so none need be chosen.
    periods_from: LayerInput | None = None

    @property
    def options(self) -> tuple[Setting, ...]:
        """All that can be set."""
        return (*self.settings, PRESET, *self.shared)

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
