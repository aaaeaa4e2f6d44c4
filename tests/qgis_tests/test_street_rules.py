"""A layer in QGIS brings the turn bans, signs and barriers of its file."""

import gzip
import pickle
import zipfile

import pytest
from osm_files import crossroads, save_osm

LEFT_TURN = [[9.001, 45.002], [9.002, 45.002], [9.002, 45.003]]


@pytest.fixture
def rules_of(application):
    from congestion_hotspots.mcm.base.progress import Progress
    from congestion_hotspots.mcm.declarations.values import SettingValues
    from congestion_hotspots.mcm.roads.build import build_network
    from congestion_hotspots.ui.road_layers import read_lines
    from congestion_hotspots.ui.sources import snapshot

    def rules_of(layer, selected=False):
        assert layer.isValid()
        lines = read_lines(snapshot(layer, selected=selected), SettingValues(), Progress(None))
        network = build_network(lines, SettingValues(), Progress(None)).network
        read_rules = pickle.loads(pickle.dumps(network.shapes.read_rules))
        return read_rules(lambda: None)

    return rules_of


def layer_of(source):
    from qgis.core import QgsVectorLayer

    return QgsVectorLayer(str(source), "roads", "ogr")


@pytest.fixture
def roads(tmp_path):
    return save_osm(tmp_path / "Straßen 1.osm", crossroads())


@pytest.mark.parametrize("part", ["all", "filter", "selection"])
def test_an_osm_file(rules_of, roads, part):
    layer = layer_of(f"{roads}|layername=lines")
    if part == "filter":
        assert layer.setSubsetString("osm_id <> '4'")
    if part == "selection":
        layer.selectByIds([1, 2, 3])
    rules = rules_of(layer, selected=part == "selection")
    assert [ban.path.tolist() for ban in rules.bans] == [LEFT_TURN]
    assert [sign.place for sign in rules.signs] == [(9.002, 45.002)]
    assert rules.barriers == ((9.003, 45.002),)


@pytest.mark.parametrize("source", ["/vsigzip/{}.gz", "/vsizip/{}.zip/a.osm"])
def test_a_packed_file(rules_of, roads, source):
    roads.with_suffix(".osm.gz").write_bytes(gzip.compress(roads.read_bytes()))
    with zipfile.ZipFile(roads.with_suffix(".osm.zip"), "w") as archive:
        archive.write(roads, "a.osm")
    rules = rules_of(layer_of(source.format(roads) + "|layername=lines"))
    assert [ban.path.tolist() for ban in rules.bans] == [LEFT_TURN]


def test_a_copy_in_memory_has_no_rules(rules_of, roads):
    from qgis.core import QgsFeatureRequest

    copy = layer_of(f"{roads}|layername=lines").materialize(QgsFeatureRequest())
    assert not rules_of(copy).bans


def test_milan(rules_of, shared):
    rules = rules_of(layer_of(f"{shared}/cities/milan_with_bans.osm.pbf|layername=lines"))
    assert len({ban.name for ban in rules.bans + rules.unused_bans}) == 579
    assert len(rules.unused_bans) < 10


def test_overture(rules_of, shared):
    rules = rules_of(layer_of(shared / "schemas" / "overture_boulder.geojson"))
    assert len(rules.bans) == 27
    assert not rules.unused_bans
    assert rules.bans[0].path[:2].tolist() == [
        [-105.2763726, 40.0196193],
        [-105.2764082, 40.0197252],
    ]
