"""However the same roads are drawn or saved, they give the same network."""

import copy
import json
import random

import numpy as np
import pyogrio
import pytest
import shapely
from plans import feature, save, save_osm
from pyproj import Transformer

from mcm import InputError, Settings, read_roads


def parts(item):
    return item["geometry"]["coordinates"]


def line(points, tags):
    return feature({"type": "LineString", "coordinates": points}, **tags)


def split(features, rng):
    for item in features:
        points = parts(item)
        cuts = sorted({0, len(points) - 1, *rng.choices(range(len(points)), k=3)})
        yield from (line(points[a : b + 1], item["properties"]) for a, b in zip(cuts, cuts[1:]))


def densify(features, rng):
    for item in features:
        points = parts(item)
        steps = [
            np.linspace(a, b, rng.randint(2, 5))[1:].tolist() for a, b in zip(points, points[1:])
        ]
        yield line([points[0], *(at for step in steps for at in step)], item["properties"])


def reorder(features, rng):
    return rng.sample(features, len(features))


def reverse(features, rng):
    for item in features:
        tags = item["properties"]
        turned = {**tags, "oneway": {"yes": "-1", "-1": "yes"}.get(tags.get("oneway"))}
        yield line(parts(item)[::-1], turned) if rng.random() < 0.5 else item


def repeat(features, rng):
    return [*features, *reverse(rng.sample(features, 40), rng)]


def add_noise_and_heights(features, rng):
    for item in features:
        noisy = [
            [*(x + rng.uniform(-1e-12, 1e-12) for x in at), rng.random()] for at in parts(item)
        ]
        yield line(noisy, item["properties"])


def merge(features, _rng):
    groups = {}
    for item in features:
        groups.setdefault(json.dumps(item["properties"], sort_keys=True), []).append(parts(item))
    for tags, lines in groups.items():
        yield feature({"type": "MultiLineString", "coordinates": lines}, **json.loads(tags))


CHANGES = [split, densify, reorder, reverse, repeat, add_noise_and_heights, merge]
SITES = Settings(site_distance=160)


@pytest.fixture(scope="module")
def original(town):
    return read_roads(town, settings=SITES)


def assert_same(found, expected):
    assert found.ids.tolist() == expected.ids.tolist()
    assert found.tails.tolist() == expected.tails.tolist()
    assert found.heads.tolist() == expected.heads.tolist()
    np.testing.assert_allclose(found.seconds, expected.seconds, rtol=1e-7)
    assert found.links.name.tolist() == expected.links.name.tolist()
    for name in ("capacity", "name", "site", "at_edge"):
        assert getattr(found.junctions, name).tolist() == getattr(expected.junctions, name).tolist()


@pytest.mark.parametrize("seed", range(len(CHANGES) + 5))
def test_redrawing(town, original, tmp_path, seed):
    rng = random.Random(seed)
    features = copy.deepcopy(json.loads(town.read_text())["features"])
    changes = [CHANGES[seed]] if seed < len(CHANGES) else CHANGES  # Each alone, then together.
    for change in changes:
        features = list(change(features, rng))
    assert_same(read_roads(save(tmp_path / "r.geojson", features), settings=SITES), original)


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("r.gpkg", "EPSG:3857"),
        ("r.shp", "EPSG:32627"),
        ("r.fgb", "EPSG:4326"),
        ("r.gpkg", "+proj=tmerc +lon_0=-21 +units=ft +datum=WGS84"),
    ],
)
def test_another_format_and_crs(town, original, tmp_path, name, crs):
    meta, _, wkb, columns = pyogrio.raw.read(town)
    project = Transformer.from_crs(4326, crs, always_xy=True).transform
    shapes = shapely.transform(shapely.from_wkb(wkb), lambda xy: np.transpose(project(*xy.T)))
    options = {"geometry_type": "LineString", "crs": crs}
    pyogrio.raw.write(
        str(tmp_path / name), shapely.to_wkb(shapes), columns, meta["fields"], **options
    )
    assert_same(read_roads(tmp_path / name, settings=SITES), original)


@pytest.mark.parametrize("unsorted", [False, True])
def test_an_osm_file_is_read_whole_in_any_order(town, original, tmp_path, unsorted):
    path = save_osm(tmp_path / "town.osm", json.loads(town.read_text())["features"], unsorted)
    assert_same(read_roads(path, settings=SITES), original)
    path.write_text(path.read_text().replace('<way id="500">', "<way <"))
    with pytest.raises(InputError, match="cannot be read"):
        read_roads(path)
    path.write_bytes(path.read_bytes()[:-2000])
    with pytest.raises(InputError, match="cut off"):
        read_roads(path)
