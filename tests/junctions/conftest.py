import pytest
from junctions.runs import Run, save_map
from plans import point

from mcm import Settings, read_roads


@pytest.fixture
def run(tmp_path, file):
    """Solve some trips on a plan, with the OpenStreetMap tags of some of its `nodes`."""

    def run(streets, trips=None, *, nodes=None, bans=(), settings=None, **options):
        if bans or (nodes and "controls" in options):
            roads = save_map(tmp_path / "map.osm", streets, nodes or {}, bans)
        else:  # GDAL opens these far faster.
            roads = file("roads", streets)
            if nodes:
                points = [point(*place, **tags) for place, tags in nodes.items()]
                options["controls"] = file("nodes", points)
        return Run(read_roads(roads, settings=Settings(**settings or {})), trips, **options)

    return run
