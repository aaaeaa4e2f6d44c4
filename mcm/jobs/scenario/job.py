"""The settings and the table of the job that builds a scenario."""

from __future__ import annotations

from dataclasses import replace

from ...declarations.groups import PLANNING
from ...declarations.job import Job
from ...declarations.layers import Field, Layer
from ...declarations.selection import JUNCTION, SELECTED_ROADS
from ...declarations.settings import ROAD_SETTINGS
from ...declarations.table_settings import ENCODING
from ...scenarios.groups import CHANGE_GROUPS
from ...scenarios.settings import (
    CHANGE_SETTINGS,
    NEW_CONTROL,
    NEW_SPEED,
    REMOVE_CHANGE,
    SAVE_SCENARIO,
    SCENARIO_FILE,
    SCENARIO_NAME,
)

CHANGE_LIST = Layer(
    "changes",
    "Changes of the scenario",
    "None",
    (
        Field("number", int, "Number", "", "By which to remove it."),
        Field("kind", str, "Kind", "", "As in the saved file."),
        Field("words", str, "Change"),
    ),
    "In the order in which they are made.",
)
SCENARIO_OUTPUT = replace(SAVE_SCENARIO, by_default=True)

JOB = Job(
    key="scenario",
    command="scenario",
    title="Build and save a scenario",
    topic=PLANNING,
    plain=(SCENARIO_NAME, SCENARIO_FILE, SELECTED_ROADS, NEW_SPEED, JUNCTION, NEW_CONTROL),
    groups=CHANGE_GROUPS,
    help=(
        "Adds changes to a named scenario, or removes one, lists them in words and saves it. It "
        "solves nothing: compare the saved scenarios afterwards.",
        "They are tied to places, and so outlive edits to the road layer.",
    ),
    settings=(SCENARIO_NAME, SCENARIO_FILE, REMOVE_CHANGE, *CHANGE_SETTINGS),
    layers=(CHANGE_LIST,),
    figures=(Field("change_count", int, "Changes"),),
    files=(SCENARIO_OUTPUT,),
    main_file=SCENARIO_OUTPUT,
    solves=False,
    shared=(*ROAD_SETTINGS, ENCODING),
    study_share=0.1,
)
