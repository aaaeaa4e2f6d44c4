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


@pytest.fixture
def file(tmp_path):
    """Save a text under its name, or features as GeoJSON."""
    from plans import save

    def file(name, content):
        if isinstance(content, str):
            (tmp_path / name).write_text(content, "utf-8")
            return tmp_path / name
        return save(tmp_path / f"{name}.geojson", content)

    return file


@pytest.fixture
def cluster():
    """A client of two Dask workers on this machine."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        yield client
