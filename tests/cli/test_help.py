"""--help puts the main things first, and the rest under headings."""

import re

import pytest

from mcm.cli.flags import flag
from mcm.cli.main import main
from mcm.declarations.groups import SETTING_GROUPS
from mcm.declarations.presets import PRESET
from mcm.run.catalogue import JOBS


@pytest.fixture
def sections(capsys):
    """Give the commands or the long flags under each heading of a help."""

    def sections(*words):
        with pytest.raises(SystemExit):
            main([*words, "--help"])
        _, *parts = re.split(r"^([A-Z][\w ']+):\n", capsys.readouterr().out, flags=re.M)
        entries = [re.findall(r"^  (--[a-z-]+|[a-z]+)", part, re.M) for part in parts[1::2]]
        return dict(zip(parts[::2], entries))

    return sections


def test_each_command_is_listed_once_under_a_heading(sections):
    listed = sections()
    assert listed["Try out schemes"] == ["scenario", "compare", "upgrades"]
    commands = [name for names in listed.values() for name in names if not name.startswith("-")]
    assert commands[0] == "hotspots"
    assert sorted(commands) == sorted([*(job.command for job in JOBS), "solve", "cities"])


@pytest.mark.parametrize("job", JOBS, ids=lambda job: job.command)
def test_a_commands_main_flags_come_first_and_none_is_lost(sections, job):
    listed = sections(job.command)
    assert list(listed)[:2] == ["Input and output", "Main settings"]
    assert listed["Main settings"][0] == "--preset"
    assert len(listed["Main settings"]) <= 7
    flags = [name for names in listed.values() for name in names]
    assert all(flags.count(flag(one)) == 1 for one in job.options if one is not job.argument)


def test_each_shared_setting_is_in_one_group():
    grouped = [setting for group in SETTING_GROUPS for setting in group.settings]
    shared = {setting for job in JOBS for setting in job.shared} - {PRESET}
    assert [setting.key for setting in shared if grouped.count(setting) != 1] == []
