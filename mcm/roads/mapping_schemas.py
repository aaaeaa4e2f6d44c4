"""The road layers of national mapping agencies and of commercial map makers."""

from __future__ import annotations

from .schema import ZERO_IS_UNKNOWN, Schema, TagSource

_NO_DIRECTIONS = "It records no one-way streets or speeds, so every road runs both ways."


def _only(meanings: dict[str, str]) -> dict[str, str]:
    """Give all other values no meaning."""
    return {**meanings, ".*": ""}


_ROAD_FUNCTION = ["road_function", "roadfunction", "function"]
_FORM_OF_WAY = ["form_of_way", "formofway"]
_OS_CLASSES = {
    "motorway": "motorway",
    "a road": "primary",
    "b road": "secondary",
    "minor road": "tertiary",
    "local (access )?road": "residential",
    ".* access road": "service",
}
OS_OPEN_ROADS = Schema(
    "OS Open Roads",
    needs=[_ROAD_FUNCTION, _FORM_OF_WAY],
    keeps_left=True,
    sources={
        "highway": TagSource(
            _FORM_OF_WAY,
            _only({"guided busway": "busway"}),
            otherwise=TagSource(_ROAD_FUNCTION, _OS_CLASSES),
        ),
        "slip_road": TagSource(_FORM_OF_WAY, _only({"slip road": "yes"})),
        # Where each carriageway has a line, all the traffic of a direction takes the quicker one.
        "lanes": TagSource(
            _FORM_OF_WAY, _only({".*dual carriageway": "4", "single carriageway": "2"})
        ),
        "access": TagSource(_ROAD_FUNCTION, _only({"restr.*": "private"})),
        "junction": TagSource(_FORM_OF_WAY),
        "name": TagSource(["name", "name_1", "name1"]),
        "ref": TagSource(["road_classification_number", "roadclassificationnumber", "roadnumber"]),
    },
    caveat=_NO_DIRECTIONS
    + " So do slip roads, roundabouts and each side of a dual carriageway. Dual carriageways are "
    "taken to have two lanes each way, and single ones one.",
    all_two_way=True,
)

TIGER = Schema(
    "TIGER",
    needs=[["mtfcc"]],
    sources={
        "highway": TagSource(
            ["mtfcc"],
            {
                "s1100": "motorway",
                "s1200": "primary",
                "s1400": "residential",
                "s1500": "track",
                "s1630": "motorway_link",
                "s1640": "unclassified",
                "s1730": "service",
                ".*": "no",  # Paths, private roads, parking, rivers, boundaries.
            },
        ),
        "name": TagSource(["fullname"]),
    },
    caveat=_NO_DIRECTIONS + " Its lines also meet at flyovers.",
    all_two_way=True,
)

# Each list has the name in the GeoPackage, and then that in the shapefile.
_SENS = ["sens_de_circulation", "sens"]
_BD_TOPO_NATURES = {
    "type autoroutier|autoroute": "motorway",
    "quasi-autoroute": "trunk",
    "chemin|route empierr.*": "track",
    "sentier": "path",
    "escalier": "steps",
    "piste cyclable": "cycleway",
}
_BD_TOPO_IMPORTANCE = {
    "1": "trunk",
    "2": "primary",
    "3": "secondary",
    "4": "tertiary",
    "5": "residential",
    "6": "service",
    ".*": "road",
}
BD_TOPO = Schema(
    "BD TOPO",
    needs=[["nature"], ["importance"], _SENS],
    sources={
        "highway": TagSource(
            ["etat_de_l_objet", "etat"],
            _only({"en construction": "construction", "en projet": "proposed"}),
            otherwise=TagSource(
                ["nature"],
                _only(_BD_TOPO_NATURES),
                otherwise=TagSource(["importance"], _BD_TOPO_IMPORTANCE),
            ),
        ),
        "slip_road": TagSource(["nature"], _only({"bretelle": "yes"})),
        "junction": TagSource(["nature"], _only({"rond-point": "roundabout"})),
        "route": TagSource(["nature"], _only({"bac.*": "ferry"})),
        "oneway": TagSource(
            _SENS,
            {"double.*": "no", "(sens )?direct": "yes", "(sens )?inverse": "-1", "sans objet": ""},
        ),
        "maxspeed": TagSource(["vitesse_moyenne_vl", "vit_moy_vl"], ZERO_IS_UNKNOWN, unit="km/h"),
        "lanes": TagSource(["nombre_de_voies", "nb_voies"], ZERO_IS_UNKNOWN),
        "layer": TagSource(["position_par_rapport_au_sol", "pos_sol"], {"gu.* ou radier": "0"}),
        "access": TagSource(["prive"], _only({"true|1|oui|vrai": "private"})),
        "motorcar": TagSource(
            ["acces_vehicule_leger", "acces_vl"],
            _only({"physiquement impossible": "no", "restreint.*": "private"}),
        ),
        "name": TagSource(
            ["nom_voie_ban_gauche", "nom_ban_g"],
            otherwise=TagSource(
                ["nom_collaboratif_gauche", "nom_1_gauche", "nom_coll_g", "nom_1_g", "nom_voie_g"]
            ),
        ),
        "ref": TagSource(["cpx_numero", "numero"]),
    },
    caveat="Its speeds are averages, and not limits.",
)

_IS_YES = _only({"y": "yes"})
_HERE_LIMITS = {"0|998|999": ""}  # Unknown, a ramp with no sign, and no limit.
_HERE_CLASSES = {
    "1": "trunk",
    "2": "primary",
    "3": "secondary",
    "4": "tertiary",
    "5": "residential",
}
_KMH_OF_SPEED_CATEGORY = (130, 115, 95, 80, 60, 40, 20, 8)  # About the middle of each.
HERE = Schema(
    "HERE",
    needs=[["func_class"], ["dir_travel"]],
    sources={
        "highway": TagSource(
            ["contracc"],
            _only({"y": "motorway"}),
            otherwise=TagSource(["func_class"], _HERE_CLASSES),
        ),
        "slip_road": TagSource(["ramp"], _IS_YES),
        "junction": TagSource(["roundabout"], _only({"y": "roundabout"})),
        "route": TagSource(["ferry_type"], _only({"b|r": "ferry"})),
        "oneway": TagSource(["dir_travel"], {"f": "yes", "t": "-1", "b": "no", "n": "closed"}),
        "maxspeed": TagSource(
            ["speed_cat"],
            _only({str(code): f"{kmh} km/h" for code, kmh in enumerate(_KMH_OF_SPEED_CATEGORY, 1)}),
        ),
        "maxspeed:forward": TagSource(["fr_spd_lim"], _HERE_LIMITS),
        "maxspeed:backward": TagSource(["to_spd_lim"], _HERE_LIMITS),
        **{
            key: TagSource(
                [name],
                ZERO_IS_UNKNOWN,
                otherwise=TagSource(["lane_cat"], _only({"1": "1", "2": "2", "3": "4"})),
            )
            for key, name in (("lanes:forward", "from_lanes"), ("lanes:backward", "to_lanes"))
        },
        "access": TagSource(
            ["pub_access"],
            _only({"n": "private"}),
            otherwise=TagSource(["ar_traff"], _only({"n": "destination"})),
        ),
        "motorcar": TagSource(["ar_auto"], _only({"n": "no"})),
        "bridge": TagSource(["bridge"], _IS_YES),
        "tunnel": TagSource(["tunnel"], _IS_YES),
        "node:start": TagSource(["ref_in_id"]),
        "node:end": TagSource(["nref_in_id"]),
        "name": TagSource(["st_name"]),
    },
    caveat="Its speed limits are in the country's unit; see {speed_unit}. Its table of Z-levels is "
    "not read.",
    row_per_direction=True,  # A street is repeated for each of its names.
)

_TOMTOM_FORMS = {
    "1": "motorway",
    "6|7|12": "service",  # Car parks, and their entrances.
    "14": "pedestrian",
    "15": "footway",
    "19": "steps",
}
_TOMTOM_CLASSES = {
    "0": "motorway",
    "1": "trunk",
    "2": "primary",
    "3": "secondary",
    "4|5": "tertiary",
    "6|7": "residential",
    "8": "service",
    "-1": "no",
}
TOMTOM = Schema(
    "TomTom",
    needs=[["frc"], ["fow", "feattyp", "f_jnctid"]],
    sources={
        "highway": TagSource(
            ["fow"], _only(_TOMTOM_FORMS), otherwise=TagSource(["frc"], _TOMTOM_CLASSES)
        ),
        "slip_road": TagSource(["fow"], _only({"10": "yes"})),
        "junction": TagSource(["fow"], _only({"4": "roundabout"})),
        "route": TagSource(["feattyp"], _only({"4130": "ferry"})),
        "oneway": TagSource(["oneway"], {"": "no", "n": "closed"}),
        "maxspeed": TagSource(["kph"], ZERO_IS_UNKNOWN, unit="km/h"),
        "lanes": TagSource(["lanes"], ZERO_IS_UNKNOWN),
        "access": TagSource(["privaterd"], {"0?": "", ".*": "private"}),
        "motorcar": TagSource(["fow"], _only({"20": "no"})),  # For the authorities.
        "layer:start": TagSource(["f_elev"]),
        "layer:end": TagSource(["t_elev"]),
        "ref": TagSource(["routenum", "shieldnum"]),
    },
    caveat="Its speeds are averages, and not limits.",
)
