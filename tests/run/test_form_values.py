"""What a form hands to a run, when it starts from another form's settings."""

import itertools

import pytest

from mcm.declarations import settings as declared
from mcm.declarations.presets import PRESET
from mcm.jobs.hotspots.job import JOB as HOTSPOTS
from mcm.jobs.simulate.job import JOB as SIMULATE
from mcm.run.catalogue import JOBS
from mcm.run.form_values import FormValues, values_to_take
from mcm.run.saved_settings import SavedSettings
from mcm.run.settings import Settings

CHANGES = (
    {},
    {"routing": "fastest"},
    {"junction_model": "paper"},
    {"junction_model": "turns", "centre_delay": 0},
    {"trips": 5000},
    {"trip_table": "trips.csv"},
    {"site_distance": 40, "snap": 2},
)


def form_from(job, **values):
    form = FormValues(job)
    form.take(values_to_take(job, Settings(**values)))
    return form


def settings_of_run(job, form):
    given = {setting.key: value for setting, value in form.given.items()}
    return SavedSettings(Settings()).overridden(job, given)


@pytest.mark.parametrize("job", [job for job in JOBS if not job.paper_only], ids=lambda j: j.key)
def test_a_run_gets_the_settings_that_were_taken_and_that_are_shown(job):
    for preset, change in itertools.product((None, "city", "paper"), CHANGES):
        original = Settings(preset=preset, **change)
        form = form_from(job, preset=preset, **change)
        run = settings_of_run(job, form)
        for setting in set(job.options) & set(HOTSPOTS.options):
            assert run[setting] == form.shown(setting) == original[setting], (preset, change)


def test_only_what_differs_from_the_preset_is_taken():
    form = form_from(HOTSPOTS, preset="city", routing="fastest", extra_time=15)
    assert form.taken == {PRESET: "city", declared.ROUTING: "fastest"}


def test_a_level_replaces_the_one_before():
    form = form_from(HOTSPOTS, preset="city", extra_time=30)
    form.enter(declared.STUCK, 5.0)
    form.enter(declared.TRIPS, 900.0)
    assert form.given == {PRESET: "city", declared.TRIPS: 900}
    assert form.shown(declared.EXTRA_TIME) is None


def test_another_preset_replaces_the_taken_model_and_keeps_the_roads_and_the_users_values():
    form = form_from(HOTSPOTS, junction_model="turns", guess_signals="no", trips=900, snap=2)
    form.enter(declared.ROUTING, "reroute")
    form.enter(PRESET, "paper")
    assert form.given == {PRESET: "paper", declared.ROUTING: "reroute", declared.SNAP: 2}
    assert form.shown(declared.STUCK) == 36.2


def test_a_settings_file_replaces_all_that_was_taken():
    form = form_from(HOTSPOTS, snap=2)
    form.enter(declared.SAVED, "run.json")
    assert form.given == {declared.SAVED: "run.json"}


@pytest.mark.parametrize("values", [{"preset": "city"}, {"junction_model": "turns"}])
def test_a_job_without_turns_takes_the_rest(values):
    form = form_from(SIMULATE, guess_signals="no", snap=2, **values)
    run = settings_of_run(SIMULATE, form)
    assert (run.junction_model, run.guess_signals, run.snap) == ("paper", "auto", 2)
    assert form.shown(declared.JUNCTION_MODEL) == "paper"
