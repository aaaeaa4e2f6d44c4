"""The rules that every folder of mcm/jobs keeps, and on which the pipeline counts."""

import importlib
import inspect
import subprocess
import sys
from collections import defaultdict

import pytest
from build_zip import ROOT

from mcm.run.catalogue import JOBS, study_of
from mcm.scenarios.settings import CHANGE_SETTINGS

FOLDERS = sorted({file.parent for file in ROOT.glob("mcm/jobs/*/*.py")})


def test_every_folder_is_in_the_catalogue_once():
    declared = [importlib.import_module(f"mcm.jobs.{folder.name}.job").JOB for folder in FOLDERS]
    assert sorted(job.key for job in JOBS) == sorted(job.key for job in declared)
    assert len({job.key for job in JOBS}) == len({job.command for job in JOBS}) == len(JOBS)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_job_and_its_style_load_without_numpy(folder):
    """QGIS loads them at its start, where numpy may be missing."""
    lines = ["import sys", "sys.modules['numpy'] = None", f"import mcm.jobs.{folder.name}.job"]
    if (folder / "style.py").exists():
        lines.append(f"import mcm.jobs.{folder.name}.style")
    command = [sys.executable, "-c", "\n".join(lines)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_settings_that_share_a_key_have_the_same_type_and_default():
    """`Settings` has one value for each key, whichever job reads it."""
    meanings = defaultdict(set)
    for job in JOBS:
        for setting in job.options:
            meanings[setting.key].add((type(setting), setting.default))
    assert {key: found for key, found in meanings.items() if len(found) > 1} == {}


@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.key)
def test_a_study_takes_exactly_its_jobs_settings_as_keywords(job):
    subject, *others = inspect.signature(study_of(job)).parameters.values()
    assert subject.kind == inspect.Parameter.POSITIONAL_OR_KEYWORD
    names = [one.name for one in others if one.kind == inspect.Parameter.KEYWORD_ONLY]
    if others[-1].kind == inspect.Parameter.VAR_KEYWORD:
        names += [setting.key for setting in CHANGE_SETTINGS]
    keys = [setting.key for setting in job.settings]
    assert sorted(names) == sorted([*keys, "progress"])
