"""Runs inside the QGIS desktop: does what a user would, and writes down what it sees."""

import json
import os
import random
import re
from pathlib import Path

import desktop_driver as desktop
import processing
import qgis.utils
from desktop_driver import (
    FOLDER,
    control,
    iface,
    open_panel,
    pause,
    press,
    project,
    screenshot,
    settle,
    wait_until,
    window,
)
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, Qt, QTimer
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QDockWidget, QFileDialog

PLUGIN, TOWN = "congestion_hotspots", os.environ["MCM_TOWN"]
SETTINGS = "congestion_hotspots/settings"
seen = {}


def groups():
    return {
        x.name(): [y.name() for y in x.findLayers()] for x in project.layerTreeRoot().findGroups()
    }


def top_layer():
    return project.layerTreeRoot().findLayers()[0].layer()


def run():
    press("run")
    return control("message").text() or control("sentence").text()


def column(number):
    model = control("table").model()
    return [model.index(row, number).data() for row in range(model.rowCount())]


def choose_file(name, path):
    """Click or trigger something that asks for a file, and type its name into the dialog."""

    def answer():
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QFileDialog):
            edit = dialog.findChild(QObject, "fileNameEdit")
            edit.setText(str(path))
            QTest.keyClick(edit, Qt.Key.Key_Return)
        else:
            QTimer.singleShot(100, answer)

    QTimer.singleShot(300, answer)
    (control(name).click if isinstance(control(name), QAbstractButton) else control(name).trigger)()
    settle()


def add_lines(layer, shapes):
    for shape in shapes:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        if "highway" in layer.fields().names():
            feature["highway"] = "residential"
        layer.dataProvider().addFeature(feature)
    return project.addMapLayer(layer)


def large_city(side):
    rng = random.Random(0)
    at = [
        [f"{90 * x + 40 * rng.random()} {90 * y + 40 * rng.random()}" for x in range(side)]
        for y in range(side)
    ]
    shapes = [f"LineString ({', '.join(row)})" for row in (*at, *zip(*at))]
    return add_lines(QgsVectorLayer("LineString?crs=EPSG:3857", "large", "memory"), shapes)


def start_and_reach(percent):
    control("run").click()
    wait_until(lambda: control("progress").value() >= percent)


def installed():
    return {
        "provider": QgsApplication.processingRegistry().providerById("mcm") is not None,
        "actions": len(window.findChildren(QObject, "congestionHotspotsAction")),
        "docks": len(window.findChildren(QDockWidget, "congestionHotspotsDock")),
        "tasks": QgsApplication.taskManager().countActiveTasks(),
    }


def run_in_toolbox_task(layer, name="hotspots", **more):
    algorithm = QgsApplication.processingRegistry().algorithmById(f"mcm:{name}")
    context, feedback, results = QgsProcessingContext(), QgsProcessingFeedback(), []
    context.setProject(project)
    parameters = {"INPUT": layer.id(), "STUCK": 36.2, "CAPACITY": 900, **more}
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(
        lambda done, values: results.append(values if done else feedback.textLog())
    )
    QgsApplication.taskManager().addTask(task)
    wait_until(lambda: results)
    return results[0]


def first_steps():
    open_panel()
    buttons = desktop.dock().findChildren(QAbstractButton)
    seen["first_buttons"] = [x.objectName() for x in buttons if x.isVisible() and x.text()]
    QTest.keyClick(desktop.dock().focusWidget(), Qt.Key.Key_Space)  # The sample town,
    settle()
    seen["health"] = control("health").text()
    QTest.keyClick(desktop.dock().focusWidget(), Qt.Key.Key_Space)  # and Run.
    settle()
    seen["first_run"] = {"sentence": control("sentence").text(), "groups": groups()}
    seen["first_run"]["renderer"] = top_layer().renderer().type()
    screenshot("first_run")


def explore():
    table, hotspots, roads = control("table"), top_layer(), control("roads").currentLayer()
    table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    seen["sorted"] = column(1)
    table.selectRow(0)
    seen["row_to_map"] = [feature["name"] for feature in hotspots.selectedFeatures()]
    hotspots.selectByExpression("rank = 2")
    seen["map_to_row"] = [row.data() for row in table.selectionModel().selectedRows()]

    today = column(2)
    control("slider").setValue(control("slider").value() + 10)
    seen["slider"] = {"caption": control("caption").text(), "layer": top_layer().name()}
    seen["slider"]["dq"] = sorted(feature["dq"] for feature in top_layer().getFeatures())
    screenshot("slider")
    exact = run_in_toolbox_task(
        roads, STUCK=None, CAPACITY=None, GROWTH=50, HOTSPOTS=str(FOLDER / "g.gpkg")
    )
    seen["slider"]["exact"] = sorted(
        x["dq"] for x in QgsVectorLayer(exact["HOTSPOTS"]).getFeatures()
    )
    control("slider").setValue(control("slider").value() - 10)
    seen["slider"]["restored"] = column(2) == today and groups() == seen["first_run"]["groups"]

    seen["answers"] = {}
    for name in ("catchment", "upgrade", "ranking", "closure"):
        press(name)
        seen["answers"][name] = control("answer").text()
    roads.selectByExpression("name = 'North Road'")
    press("closure")
    seen["closed"] = {"answer": control("answer").text(), "groups": list(groups())}
    (FOLDER / "closure.json").write_text(top_layer().customProperty(SETTINGS), "utf-8")
    roads.removeSelection()
    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "show")
    choose_file("saveReport", FOLDER / "report.html")
    QDesktopServices.unsetUrlHandler("file")
    control("health").linkActivated.emit("check")
    settle()
    seen["check"] = next(iter(groups()))


class Browser(QObject):
    from qgis.PyQt.QtCore import QUrl, pyqtSlot

    @pyqtSlot(QUrl)
    def show(self, url):
        seen["opened"] = Path(url.toLocalFile()).name


def keep_results():
    counts = []
    for action in (
        lambda: None,
        control("keep").click,
        lambda: (top_layer().setName("Mine"), control("keep").click(), control("keep").click()),
        lambda: top_layer().setRenderer(top_layer().renderer().clone()),
        lambda: None,
    ):
        action()
        run()
        counts.append(sum(name.startswith("Congestion") for name in groups()))
    seen["kept"] = counts

    def slide(steps):
        wait_until(control("slider").isVisible)
        control("slider").setValue(control("slider").value() + steps)

    slide(2)
    top_layer().setName("My preview")
    root = project.layerTreeRoot()
    first = root.children()[0]
    root.insertChildNode(0, first.clone())  # As a drag does.
    root.removeChildNode(first)
    slide(2)
    seen["previews"] = {
        "shown": [x.name() for x in root.checkedLayers() if x.customProperty(SETTINGS)]
    }
    control("keep").click()
    run()
    seen["previews"]["kept"] = list(groups().values())[1]

    layer, path = top_layer(), str(FOLDER / "permanent.gpkg")
    processing.run("native:savefeatures", {"INPUT": layer, "OUTPUT": path})
    layer.setDataSource(path, layer.name(), "ogr")  # As Make Permanent does.
    seen["permanent"] = bool(QgsVectorLayer(path).customProperty(SETTINGS))


def option_layers():
    project.clear()
    iface.mapCanvas().setExtent(QgsRectangle(50, 50, 51, 51))
    town = desktop.add_roads(TOWN, "town")
    open_panel(town)
    pause(300)
    iface.mapCanvas().setExtent(QgsRectangle(50, 50, 51, 51))
    _, homes = (
        add_lines(
            QgsVectorLayer("Point?crs=EPSG:4326&field=n:integer", x, "memory"),
            ["Point (-20 0.005)"],
        )
        for x in ("jobs", "homes")
    )
    project.setDirty(False)
    control("origins").setLayer(homes)
    found = seen["options"] = {"dirty": project.isDirty(), "with": run()}
    found["in_view"] = iface.mapCanvas().extent().contains(top_layer().extent())
    project.removeMapLayer(homes)
    found["told"], found["without"] = control("message").text(), run()

    ids = [feature["jid"] for feature in top_layer().getFeatures()]
    (FOLDER / "trips.csv").write_text(f"origin,destination,trips\n{ids[0]},{ids[1]},5000\n")
    uri = f"{(FOLDER / 'trips.csv').as_uri()}?type=csv&geomType=none"
    control("trip_table").setLayer(project.addMapLayer(QgsVectorLayer(uri, "t", "delimitedtext")))
    found["table"] = run()
    found["source"] = json.loads(top_layer().customProperty(SETTINGS))["settings"]["trip_table"]
    control("name_field").setField("highway")
    open_panel(large_city(3))
    open_panel(town)
    found["remembered"] = control("name_field").currentText()


def settings():
    project.clear()
    town = desktop.add_roads(TOWN, "town")
    open_panel(town)
    control("paper").trigger()
    seen["paper"] = run()
    control("capacity").setValue(0)
    control("name_field").setField("highway")
    control("class_capacity").item(0, 0).setData(Qt.ItemDataRole.EditRole, 1234)
    run()
    run()
    saved = json.loads(top_layer().customProperty(SETTINGS))
    choose_file("saveSettings", FOLDER / "saved.json")
    project.write(str(FOLDER / "project.qgz"))

    def after(step):
        control("reset").trigger()
        step()
        run()
        return json.loads(top_layer().customProperty(SETTINGS)) == saved

    def from_layer():
        iface.setActiveLayer(top_layer())
        control("layerSettings").trigger()

    seen["saved"] = saved["settings"]
    seen["restored"] = [
        after(from_layer),
        after(lambda: choose_file("loadSettings", FOLDER / "saved.json")),
        after(lambda: project.read(str(FOLDER / "project.qgz"))),
        after(lambda: None),
    ]
    later = json.dumps({**saved, "version": 99})
    project.writeEntry(PLUGIN, "settings", later)
    project.writeProject.disconnect()  # As if a later release had saved it.
    project.write(str(FOLDER / "later.qgz"))
    project.read(str(FOLDER / "later.qgz"))
    seen["later"] = control("message").text()


def projected_roads():

    project.clear()
    parameters = {"INPUT": TOWN, "TARGET_CRS": "EPSG:32627", "OUTPUT": "TEMPORARY_OUTPUT"}
    projected = processing.run("native:reprojectlayer", parameters)["OUTPUT"]
    open_panel(add_lines(projected, ["LineString (611000 0, 611000 0)"]))
    control("paper").trigger()
    seen["projected"] = [(run(), control("log").text()) for _ in range(3)]
    seen["toolbox"] = [run_in_toolbox_task(projected)["STUCK"] for _ in range(3)]
    others = {
        "checknetwork": {"SNAP": 1},
        "simulate": {"STEPS": 200},
        "sweep": {"CEILING": 10},
        "compare": {"WHERE": "name = 'Old Bridge'", "NEW_SPEED": 60},
        "upgrades": {"BUDGET": 1},
        "catchment": {},
        "spillback": {},
        "hotspots": {
            "ROUTING": "reroute",
            "ROUNDS": 2,
            "RUNS": 1,
            "REPORT": str(FOLDER / "r.html"),
        },
    }
    results = (run_in_toolbox_task(projected, name, **more) for name, more in others.items())
    seen["failed_jobs"] = [x for x in results if isinstance(x, str)]
    open_panel(add_lines(QgsVectorLayer("LineString?crs=EPSG:4326", "rail", "memory"), []))
    seen["error"] = run()


def use_the_toolbox():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    town = desktop.add_roads(TOWN, "town")
    seen["dialogs"] = {}
    for name in ("hotspots", "compare", "upgrades", "catchment"):
        before = set(project.mapLayers())
        dialog = processing.createAlgorithmDialog(f"mcm:{name}", {"INPUT": town})
        dialog.show()
        screenshot(f"dialog_{name}", dialog)
        dialog.runButton().click()
        wait_until(lambda before=before: set(project.mapLayers()) - before, 60)
        new = set(project.mapLayers()) - before
        seen["dialogs"][name] = sorted({project.mapLayer(x).renderer().type() for x in new})
        dialog.close()

    algorithm = QgsApplication.processingRegistry().createAlgorithmById("mcm:hotspots")
    batch = BatchAlgorithmDialog(algorithm, parent=window)
    batch.show()
    panel = batch.mainWidget()
    paths = [str(FOLDER / f"batch_{row}.gpkg") for row in range(2)]
    panel.addRow()
    for row, path in enumerate(paths):
        values = {"INPUT": TOWN, "STUCK": 20 + row}
        for wrapper in filter(None, panel.wrappers[row]):
            name = wrapper.parameterDefinition().name()
            if name in values:
                wrapper.setParameterValue(values[name], QgsProcessingContext())
        place = panel.parameter_to_column["HOTSPOTS"]
        panel.tblParameters.cellWidget(row + 1, place).setValue(path)
    batch.runAlgorithm()
    screenshot("batch", batch)
    wait_until(lambda: Path(paths[1]).exists() and not QgsApplication.taskManager().count(), 60)
    outputs = [QgsVectorLayer(path) for path in paths]
    seen["batch"] = [layer.renderer().type() for layer in outputs]
    batch.close()


def interrupt():
    def anew(side=70):
        project.clear()
        open_panel(large_city(side))
        start_and_reach(25)
        return control("roads").currentLayer()

    def outcome():
        wait_until(lambda: not control("cancel").isVisible())
        return control("message").text() or re.sub(r".*: ", "", control("sentence").text())

    anew(150)
    screenshot("running")
    percent = control("progress").value()
    control("cancel").click()
    seen["cancel"] = {"said": outcome(), "groups": groups(), "at_percent": percent}

    anew()
    control("run").clicked.emit()
    seen["twice"] = [outcome(), len(groups())]
    project.removeMapLayer(anew())
    seen["removed"] = outcome()
    press("closure")
    seen["removed_closure"] = control("answer").text()
    project.removeMapLayer(top_layer())
    press("catchment")
    seen["result_removed"] = [control("answer").text(), len(column(0))]
    layer = anew()
    layer.startEditing()
    layer.deleteFeatures(layer.allFeatureIds()[::2])
    layer.commitChanges()
    seen["edited"] = outcome()
    anew()
    project.clear()
    settle()
    seen["closed_project"] = [len(project.mapLayers()), control("results").isVisible()]

    open_panel(desktop.add_roads(TOWN, "town"))
    run()
    open_panel(large_city(150))
    start_and_reach(25)
    qgis.utils.unloadPlugin(PLUGIN)
    pause(500)
    seen["unloaded"] = {**installed(), "groups": list(groups())}
    qgis.utils.loadPlugin(PLUGIN)
    qgis.utils.startPlugin(PLUGIN)
    open_panel(project.mapLayersByName("town")[0])
    seen["after_reload"] = run()
    settle()
    seen["reloaded"] = installed()


def thirty_runs():
    import gc

    project.clear()
    open_panel(desktop.add_roads(TOWN, "town"))
    control("links").setChecked(True)
    for _ in range(30):
        run()
        wait_until(control("slider").isVisible)
    settle()
    gc.collect()
    kinds = [type(x).__name__ for x in gc.get_objects()]
    seen["alive"] = {
        name: kinds.count(name) for name in ("Solution", "Model", "Outcome", "ResultGroup")
    }
    seen["alive"]["layers"] = len(project.mapLayers())


def session():
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    parts = (
        first_steps,
        explore,
        keep_results,
        option_layers,
        projected_roads,
        use_the_toolbox,
        interrupt,
    )
    for part in (*parts, thirty_runs, settings):
        part()
    (FOLDER / "seen.json").write_text(json.dumps(seen))


def quit_in_mid_run():
    open_panel(large_city(150))
    control("roads").currentLayer().setCustomProperty("skipMemoryLayersCheck", 1)
    start_and_reach(30)
    project.setDirty(False)
    (FOLDER / "quitting").touch()
    QTimer.singleShot(0, iface.actionExit().trigger)


def looks():
    """Dark, dense and narrow, with every text translated into brackets."""
    from qgis.PyQt.QtCore import QTranslator
    from qgis.PyQt.QtWidgets import QGroupBox, QLabel

    class Brackets(QTranslator):
        def translate(self, context, text, *_):
            return f"[{text}]" if context == "CongestionHotspots" else None

        def isEmpty(self):
            return False

    QApplication.installTranslator(translator := Brackets())
    window.resize(1100, 740)
    open_panel(desktop.add_roads(TOWN, "town"))
    dock = desktop.dock()
    window.resizeDocks([dock], [200], Qt.Orientation.Horizontal)
    run()
    settle()
    screenshot("dark")
    sentence, table, slider = (control(x) for x in ("sentence", "table", "slider"))
    gap = (
        slider.mapTo(dock, slider.rect().topLeft()).y()
        - table.mapTo(dock, table.rect().bottomLeft()).y()
    )
    squeezed = (
        gap < 3 * sentence.fontMetrics().height()
        or sentence.height() < sentence.heightForWidth(sentence.width())
    )
    control("showOptions").click()
    for group in dock.findChildren(QGroupBox):
        group.setCollapsed(False)
    screenshot("dark_options")
    screenshot("all_options", control("options"))
    texts = [x.text() for x in dock.findChildren((QLabel, QAbstractButton)) if x.isVisible()]
    texts += [x.title() for x in dock.findChildren(QGroupBox)]
    widget, reached = control("roads"), set()
    while (widget := widget.nextInFocusChain()) is not control("roads"):
        if widget.isVisible() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            reached.add(widget.objectName())
    found = {
        "untranslated": [text for text in texts if re.search("[a-z]", text) and "[" not in text],
        "squeezed": squeezed,
        "width": dock.width(),
        "overflow": control("options").parent().width()
        - control("options").parent().parent().width(),
        "by_tab": sorted(reached),
    }
    (FOLDER / "looks.json").write_text(json.dumps(found))
    QApplication.removeTranslator(translator)


desktop.start(globals()[os.environ["MCM_PART"]], leave=os.environ["MCM_PART"] != "quit_in_mid_run")
