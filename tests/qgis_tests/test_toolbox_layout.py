"""The toolbox's groups, and how much each algorithm shows at first."""

import pytest
from qgis.core import QgsProcessingParameterDefinition

FLAG = QgsProcessingParameterDefinition.Flag


@pytest.fixture
def algorithms(application):
    return application.processingRegistry().providerById("mcm").algorithms()


def first_inputs(algorithm):
    return [
        parameter.name()
        for parameter in algorithm.parameterDefinitions()
        if not parameter.isDestination()
        and not parameter.flags() & (FLAG.FlagAdvanced | FLAG.FlagHidden)
    ]


def test_at_most_eight_inputs_come_before_advanced(algorithms):
    for algorithm in algorithms:
        names = first_inputs(algorithm)
        assert len(names) <= 8, algorithm.id()
        if algorithm.name() != "openmodel":
            assert names[:2] == ["INPUT", "PRESET"]


def test_no_required_layer_is_folded_away(algorithms):
    for algorithm in algorithms:
        for parameter in algorithm.parameterDefinitions():
            if parameter.type() == "source" and not parameter.flags() & FLAG.FlagOptional:
                assert parameter.name() in first_inputs(algorithm), algorithm.id()


def test_the_groups_sort_in_the_order_of_the_work(algorithms):
    assert sorted({algorithm.group() for algorithm in algorithms}) == [
        "1. Find hotspots",
        "2. Understand a hotspot",
        "3. Try out schemes",
        "4. Calibrate and validate",
        "5. Check and exchange data",
    ]


def test_a_default_overrides_a_preset_unless_a_form_has_filled_in_all(application, run):
    algorithm = application.processingRegistry().algorithmById("mcm:checknetwork")
    inputs = [one for one in algorithm.parameterDefinitions() if not one.isDestination()]
    filled_in = {one.name(): one.defaultValue() for one in inputs if one.name() != "INPUT"}
    from_preset = "(ROAD_DEFAULTS) layer"
    assert from_preset in run("checknetwork", **{**filled_in, "PRESET": "city"})["log"]
    assert from_preset not in run("checknetwork", PRESET="city", ROAD_DEFAULTS="class")["log"]
