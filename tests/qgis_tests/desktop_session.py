"""Runs inside the QGIS desktop: does what a user would, and writes down what it sees."""

import json
import os
import random
import sys
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, QObject, QTimer
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface

PLUGIN = "congestion_hotspots"
FOLDER, TOWN = Path(os.environ["MCM_FOLDER"]), os.environ["MCM_TOWN"]
window, project = iface.mainWindow(), QgsProject.instance()
seen = {"python_errors": []}


def pause(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        pause(10)


def screenshot(name, widget=window):
    pause(700)
    widget.grab().save(str(FOLDER / f"{name}.png"))


def control(name):
    return window.findChild(QDockWidget, "congestionHotspotsDock").findChild(QObject, name)


def open_panel(layer):
    iface.setActiveLayer(layer)
    toolbar = iface.pluginToolBar()
    (action,) = [x for x in toolbar.actions() if x.objectName() == "congestionHotspotsAction"]
    toolbar.widgetForAction(action).click()


def layers():
    return [node.layer() for node in project.layerTreeRoot().findLayers()]


def press_run():
    control("run").click()
    wait_until(control("run").isEnabled)
    return {
        "report": control("report").toPlainText(),
        "layers": [layer.name() for layer in layers()],
        "renderer": layers()[0].renderer().type(),
    }


def add_lines(layer, shapes):
    for shape in shapes:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        if "highway" in layer.fields().names():
            feature["highway"] = "residential"
        layer.dataProvider().addFeature(feature)
    return project.addMapLayer(layer)


def large_city(side=150):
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
    task.executed.connect(lambda _, values: results.append(values))
    QgsApplication.taskManager().addTask(task)
    wait_until(lambda: results)
    return results[0].get("STUCK" if name == "hotspots" else "JUNCTION_COUNT", feedback.textLog())


def use_the_panel(town):
    import processing

    empty = add_lines(QgsVectorLayer("LineString?crs=EPSG:4326", "rail", "memory"), [])
    open_panel(town)
    seen["preselected"] = control("roads").currentLayer().name()
    seen["first_run"] = press_run()
    screenshot("first_run")
    for name in ("paper", "junctions", "links"):
        control(name).click()
    seen["paper"] = press_run()
    screenshot("paper")

    parameters = {"INPUT": town, "TARGET_CRS": "EPSG:32627", "OUTPUT": "TEMPORARY_OUTPUT"}
    projected = processing.run("native:reprojectlayer", parameters)["OUTPUT"]
    open_panel(add_lines(projected, ["LineString (611000 0, 611000 0)"]))
    seen["projected"] = [press_run()["report"] for _ in range(3)]
    seen["toolbox"] = [run_in_toolbox_task(projected) for _ in range(3)]
    others = {"checknetwork": {"SNAP": 1}, "simulate": {"STEPS": 200}, "sweep": {"CEILING": 10}}
    seen["others"] = [run_in_toolbox_task(projected, name, **more) for name, more in others.items()]
    open_panel(empty)
    seen["error"] = press_run()["report"]


def use_the_toolbox(town):
    import processing
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    before = set(project.mapLayers())
    dialog = processing.createAlgorithmDialog("mcm:hotspots", {"INPUT": town})
    dialog.show()
    screenshot("dialog", dialog)
    dialog.runButton().click()
    wait_until(lambda: set(project.mapLayers()) - before)
    (new,) = set(project.mapLayers()) - before
    seen["dialog"] = project.mapLayer(new).renderer().type()
    screenshot("dialog_log", dialog)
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
        column = panel.parameter_to_column["HOTSPOTS"]
        panel.tblParameters.cellWidget(row + 1, column).setValue(path)
    batch.runAlgorithm()
    screenshot("batch", batch)
    wait_until(lambda: Path(paths[1]).exists() and not QgsApplication.taskManager().count())
    outputs = [QgsVectorLayer(path) for path in paths]
    seen["batch"] = [layer.renderer().type() for layer in outputs]
    batch.close()


def interrupt(town):
    open_panel(large_city())
    count = len(layers())
    start_and_reach(30)
    screenshot("running")
    percent = control("progress").value()
    control("cancel").click()
    wait_until(control("run").isEnabled)
    report = control("report").toPlainText()
    seen["cancel"] = {"report": report, "added": len(layers()) - count, "at_percent": percent}

    start_and_reach(25)
    qgis.utils.unloadPlugin(PLUGIN)
    pause(500)
    seen["unloaded"] = installed()
    qgis.utils.loadPlugin(PLUGIN)
    qgis.utils.startPlugin(PLUGIN)
    open_panel(town)
    seen["after_reload"] = press_run()["report"]
    pause(500)
    seen["reloaded"] = installed()


def session():
    import pyplugin_installer

    sys.excepthook = lambda *error: seen["python_errors"].append(traceback.format_exception(*error))
    try:
        window.resize(1400, 860)
        pyplugin_installer.instance().installFromZipFile(os.environ["MCM_ZIP"])
        iface.messageBar().clearWidgets()
        town = project.addMapLayer(QgsVectorLayer(TOWN, "town"))
        pause(300)
        for part in (use_the_panel, use_the_toolbox, interrupt):
            part(town)
        (FOLDER / "seen.json").write_text(json.dumps(seen))
    except BaseException:
        os.write(2, traceback.format_exc().encode())
        screenshot("failure")
        os._exit(1)
    os._exit(0)


QTimer.singleShot(500, session)
