"""This file's name sorts last, so that its test also finds what the others' runs left behind."""

import gc
from collections import Counter

import pytest
from desktop_driver import control, project, settle
from qgis_tests.desktop.steps import add_town, open_with_papers_model, run, wait_for_slider

pytestmark = pytest.mark.in_desktop


def live_objects_by_class_name():
    gc.collect()
    return Counter(type(live_object).__name__ for live_object in gc.get_objects())


@pytest.mark.long
def test_thirty_runs_leave_only_the_last_in_memory():
    open_with_papers_model(add_town())
    control("links").setChecked(True)
    for _ in range(30):
        run()
        wait_for_slider()
    settle()

    alive = live_objects_by_class_name()
    assert alive["Solution"] == 0
    assert alive["Solved"] == 1
    assert alive["Outcome"] == 0
    assert alive["ResultGroup"] == 1
    assert len(project().mapLayers()) == 5  # The roads; and sites, hotspots, queues and links.
