"""The layers of mapping agencies and commercial map makers."""

import pytest
from blocks import plan, south_kmh, south_lanes, warnings_of
from plans import log

BD_TOPO = {
    "nature": "Route à 1 chaussée",
    "importance": "5",
    "sens_de_circulation": "Double sens",
    "vitesse_moyenne_vl": 25,
    "nombre_de_voies": 2,
    "position_par_rapport_au_sol": "0",
    "acces_vehicule_leger": "Libre",
    "etat_de_l_objet": "En service",
    "prive": False,
}
BD_SHAPEFILE = {"NATURE": "Route à 1 chaussée", "IMPORTANCE": "5", "SENS": "Double sens"}
HERE = {"FUNC_CLASS": "5", "DIR_TRAVEL": "B", "FR_SPD_LIM": 0, "TO_SPD_LIM": 0, "FERRY_TYPE": "H"}
TOMTOM = {"FRC": 7, "FOW": 3, "FEATTYP": 4110, "ONEWAY": None, "PRIVATERD": 0, "F_ELEV": 0}
OPEN_ROADS = {"road_function": "A Road", "form_of_way": "Single Carriageway"}
CLOSED = [None, None]


@pytest.mark.parametrize(
    ("name", "common", "south", "kmh"),
    [
        ("BD TOPO", BD_TOPO, {"sens_de_circulation": "Sens inverse"}, [None, 25]),
        ("BD TOPO", BD_TOPO, {"importance": "2", "vitesse_moyenne_vl": 0}, [50, 50]),
        ("BD TOPO", BD_TOPO, {"acces_vehicule_leger": "Physiquement impossible"}, CLOSED),
        ("BD TOPO", BD_TOPO, {"etat_de_l_objet": "En projet"}, CLOSED),
        ("BD TOPO", BD_TOPO, {"nature": "Sentier", "sens_de_circulation": "Sans objet"}, CLOSED),
        ("BD TOPO", BD_SHAPEFILE, {"NATURE": "Type autoroutier"}, [100, 100]),
        ("BD TOPO", BD_SHAPEFILE, {"NATURE": "Bretelle", "IMPORTANCE": "2"}, [40, 40]),
        ("BD TOPO", BD_SHAPEFILE, {"SENS": "Sens direct", "VIT_MOY_VL": 45}, [45, None]),
        ("HERE", HERE, {"FR_SPD_LIM": 60, "TO_SPD_LIM": 20}, [60, 20]),
        ("HERE", HERE, {"DIR_TRAVEL": "T", "TO_SPD_LIM": 998, "SPEED_CAT": "4"}, [None, 80]),
        ("HERE", HERE, {"DIR_TRAVEL": "F", "CONTRACC": "Y", "RAMP": "Y"}, [60, None]),
        ("HERE", HERE, {"AR_AUTO": "N"}, CLOSED),
        ("TomTom", TOMTOM, {"ONEWAY": "TF", "KPH": 35}, [None, 35]),
        ("TomTom", TOMTOM, {"FRC": 0, "FOW": 10, "ONEWAY": "FT"}, [60, None]),
        ("TomTom", TOMTOM, {"ONEWAY": "N"}, CLOSED),
        ("TomTom", TOMTOM, {"FOW": 14}, CLOSED),
        ("TomTom", TOMTOM, {"PRIVATERD": 2}, CLOSED),
    ],
)
def test_a_schema_is_understood_with_no_warning(build, name, common, south, kmh):
    network = build(plan(common, south))
    assert f"Read the layer as {name} data" in log(network)
    assert south_kmh(network) == kmh
    assert not warnings_of(network)


@pytest.mark.parametrize(
    ("common", "south", "lanes"),
    [
        (BD_TOPO, {"nombre_de_voies": 4}, [2, 2]),
        (HERE, {"FROM_LANES": 3, "TO_LANES": 0, "LANE_CAT": "2"}, [3, 2]),
        (OPEN_ROADS, {}, [1, 1]),
        (OPEN_ROADS, {"form_of_way": "Collapsed Dual Carriageway"}, [2, 2]),
        (OPEN_ROADS, {"form_of_way": "Dual Carriageway"}, [2, 2]),
        (OPEN_ROADS, {"road_function": "Motorway", "form_of_way": "Slip Road"}, [1, 1]),
    ],
)
def test_a_schemas_lanes(build, common, south, lanes):
    assert south_lanes(build(plan(common, south))) == lanes


@pytest.mark.parametrize(
    ("common", "south"),
    [
        (BD_TOPO, {"nature": "Bac ou liaison maritime"}),
        (HERE, {"FERRY_TYPE": "B"}),
        (TOMTOM, {"FEATTYP": 4130}),
    ],
)
def test_a_schemas_ferries(build, common, south):
    assert "Left out 1 ferry" in warnings_of(build(plan(common, south)))
