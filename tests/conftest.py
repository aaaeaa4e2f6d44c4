from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return SHARED


@pytest.fixture
def build(tmp_path):
    """Read a plan of streets, with some settings."""
    from plans import save

    from mcm import Settings, read_roads

    def build(features, **settings):
        return read_roads(save(tmp_path / "r.geojson", features), settings=Settings(**settings))

    return build


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    from mcm.roads.sample_town import write_sample_town

    path = tmp_path_factory.mktemp("town") / "town.geojson"
    write_sample_town(path)
    return path


@pytest.fixture
def mcm(capsys, tmp_path, monkeypatch):
    """Run the command in a folder of its own."""
    from mcm.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        found = main([str(argument) for argument in arguments])
        output = capsys.readouterr()
        assert found == status, output.err
        return output

    return run
