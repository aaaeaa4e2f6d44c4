"""A fit to counts, from its dialog to the demand of a reopened project."""

import json
from pathlib import Path

import pytest
from desktop_driver import (
    control,
    open_panel,
    project,
    screenshot,
    settle,
    wait_until,
    window,
)
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis_tests.desktop.steps import (
    SETTINGS_PROPERTY,
    add_town,
    ask,
    run,
    run_in_toolbox_task,
    settings_of_top_layer,
    table_column,
    top_layer,
)

pytestmark = pytest.mark.in_desktop

COUNTS_BY_CLASS = {"primary": 900, "secondary": 500, "tertiary": 300}


def add_counts(roads, factor=1):
    counts = QgsVectorLayer(f"Point?crs={roads.crs().authid()}&field=vph:int", "Counts", "memory")
    for number, road in enumerate(roads.getFeatures()):
        line = road.geometry()
        count = QgsFeature(counts.fields())
        count.setGeometry(QgsGeometry(line.interpolate(0.37 * line.length())))
        count["vph"] = factor * COUNTS_BY_CLASS.get(road["highway"], 80) + number
        counts.dataProvider().addFeature(count)
    return project().addMapLayer(counts)


def shown_buttons():
    names = ("fitToCounts", "fitChart", "useFit", "dropFit")
    return [name for name in names if control(name).isVisible()]


def test_choosing_a_fit_sets_the_other_demand_aside_until_the_way_back():
    from congestion_hotspots.ui.saving.fits import FIT_NEWS

    open_panel(add_town())
    assert shown_buttons() == []
    control("showOptions").click()
    assert shown_buttons() == ["fitToCounts"]
    control("demand").setCurrentText("streets")
    about = {"counts": "<b>loops</b>", "holdout_r2": 0.2, "class_r2": 0.4}
    FIT_NEWS.made.emit(json.dumps({"about": about}), "<svg/>")
    assert "<b>loops</b>: held-out R² 0.20, no better than" in control("fitScore").text()

    control("useFit").click()
    assert json.loads(Path(control("fitted_demand").filePath()).read_text()) == {"about": about}
    assert control("level").currentText() == "As given by the data"
    assert control("demand").currentText() != "streets"
    assert control("fitRemark").text().count("“") == 1

    control("dropFit").click()
    assert shown_buttons() == ["fitToCounts", "fitChart", "useFit"]
    assert control("demand").currentText() == "streets"
    assert control("level").currentText() == "Extra travel time"


@pytest.mark.long
def test_a_fit_of_the_toolbox_is_chosen_with_a_click_and_lasts_in_a_moved_folder(tmp_path):
    roads = add_town()
    fit = run_in_toolbox_task("fitcounts", roads, COUNTS=add_counts(roads).id())
    open_panel(roads)
    assert f"held-out R² {fit['HOLDOUT_R2']:.2f}" in control("fitScore").text()
    control("value").setValue(17)
    control("decay").setValue(5)
    control("useFit").click()
    assert shown_buttons() == ["fitToCounts", "fitChart", "dropFit"]
    assert "Set aside for the fit" in control("fitRemark").text()
    screenshot("fit_in_use")
    assert control("model").currentText() == "City preset"
    control("routing").setCurrentText("fastest")
    run()
    sites = table_column(1)

    (tmp_path / "here").mkdir()
    project().write(str(tmp_path / "here" / "study.qgz"))
    source = control("fitted_demand").filePath()
    assert source.startswith(str(tmp_path / "here" / "study_congestion.gpkg"))
    assert settings_of_top_layer()["settings"]["fitted_demand"] == source
    assert not project().isDirty()
    project().clear()
    assert shown_buttons() == []

    (tmp_path / "here").rename(tmp_path / "there")
    project().read(str(tmp_path / "there" / "study.qgz"))
    assert not project().isDirty()
    ask("catchment")  # Of the saved run, which is solved again with its fit.
    assert top_layer().customProperty(SETTINGS_PROPERTY).count("catchment")
    run()
    assert table_column(1) == sites != []
    source = control("fitted_demand").filePath()
    by_toolbox = run_in_toolbox_task(
        "hotspots", control("roads").currentLayer(), FITTED_DEMAND=source
    )
    assert by_toolbox["TRIPS"] == pytest.approx(fit["TRIPS"], rel=0.01)

    control("fitChart").click()
    screenshot("fit_chart", control("fitChartWindow"))
    assert control("fitChartPicture").sizeHint().width() == 860
    control("fitChartWindow").close()

    control("dropFit").click()
    assert not control("fitted_demand").filePath()
    assert (control("value").value(), control("decay").value()) == (17, 5)


@pytest.mark.long
def test_the_panels_button_makes_a_fit_which_waits_until_it_is_chosen():
    roads = add_town()
    first_counts = add_counts(roads)
    open_panel(roads)
    control("showOptions").click()
    screenshot("no_fit")
    control("fitToCounts").click()
    dialog = window().findChild(QgsProcessingAlgorithmDialogBase)
    assert dialog.isVisible()
    assert not dialog.isModal()
    dialog.setParameters({"INPUT": roads.id(), "COUNTS": first_counts.id()})
    dialog.runButton().click()
    wait_until(control("useFit").isVisible)
    settle()
    dialog.close()
    control("useFit").click()
    first_source = control("fitted_demand").filePath()

    run_in_toolbox_task("fitcounts", roads, COUNTS=add_counts(roads, factor=2).id())
    assert control("fitted_demand").filePath() == first_source
    assert shown_buttons() == ["fitToCounts", "fitChart", "useFit", "dropFit"]
    screenshot("two_fits")
    control("useFit").click()
    assert control("fitted_demand").filePath() != first_source
