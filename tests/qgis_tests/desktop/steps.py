"""What the desktop tests do and look at, beyond what desktop_driver offers."""

import json
import os
import random
from contextlib import contextmanager

import qgis.utils
from build_zip import PLUGIN
from desktop_driver import (
    add_roads,
    choose_model,
    control,
    open_panel,
    press,
    project,
    settle,
    wait_for_map,
    wait_until,
)
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit

SETTINGS_PROPERTY = "congestion_hotspots/settings"

# A run on so many streets each way lasts long enough to be cancelled.
LARGE_CITY = 150


def town_path():
    return os.environ["MCM_TOWN"]


def add_town():
    return add_roads(town_path(), "town")


def add_features(layer, shapes, highway="residential"):
    """Add features, given as WKT, to a layer, and the layer to the project."""
    for shape in shapes:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        if "highway" in layer.fields().names():
            feature["highway"] = highway
        layer.dataProvider().addFeature(feature)
    return project().addMapLayer(layer)


def add_grid_city(streets_each_way):
    """Add a grid of streets. It is uneven, so that no two routes tie."""
    rng = random.Random(0)

    def junction(column, row):
        x = 90 * column + 40 * rng.random()
        y = 90 * row + 40 * rng.random()
        return f"{x} {y}"

    places = range(streets_each_way)
    rows = [[junction(column, row) for column in places] for row in places]
    columns = list(zip(*rows))
    streets = [f"LineString ({', '.join(junctions)})" for junctions in rows + columns]
    return add_features(QgsVectorLayer("LineString?crs=EPSG:3857", "grid", "memory"), streets)


def panel_says():
    """Give the panel's message if it has one, or else the sentence that sums up the run."""
    return control("message").text() or control("sentence").text()


def run():
    """Press Run, and give what the panel then says."""
    press("run")
    return panel_says()


def open_with_papers_model(layer=None):
    """Most tests take this model, as its runs are the quickest."""
    open_panel(layer)
    choose_model("paper")


def run_on_sample_town():
    """Open the sample town, run the paper's model, and give the road layer."""
    open_with_papers_model()
    control("sample").click()
    run()
    wait_for_slider()
    return control("roads").currentLayer()


def ask(button_name):
    """Press one of the buttons below the results, and give the answer."""
    press(button_name)
    return control("answer").text()


def wait_for_slider():
    wait_until(control("slider").isVisible)


def slide(steps):
    """Move the demand slider. A step is 5% of the trips."""
    wait_for_slider()
    control("slider").setValue(control("slider").value() + steps)


def choose_file(open_dialog, path):
    """Call something that asks for a file, and type the path into its dialog."""

    def type_path():
        dialog = QApplication.activeModalWidget()
        if not isinstance(dialog, QFileDialog):
            QTimer.singleShot(10, type_path)
            return
        name_box = dialog.findChild(QLineEdit, "fileNameEdit")
        name_box.setText(str(path))
        QTest.keyClick(name_box, Qt.Key.Key_Return)

    QTimer.singleShot(0, type_path)
    open_dialog()
    settle()


def run_in_toolbox_task(name, roads, **parameters):
    """Run an algorithm in the background, as the toolbox does, and give its results."""
    # QGIS 3.22 can crash if any algorithm looks a layer up while a new layer's legend is drawn.
    wait_for_map()
    algorithm = QgsApplication.processingRegistry().algorithmById(f"mcm:{name}")
    context = QgsProcessingContext()
    context.setProject(project())
    feedback = QgsProcessingFeedback()
    parameters = {"INPUT": roads.id(), **parameters}
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    endings = []
    task.executed.connect(lambda succeeded, results: endings.append((succeeded, results)))
    QgsApplication.taskManager().addTask(task)
    wait_until(lambda: endings)
    succeeded, results = endings[0]
    assert succeeded, f"mcm:{name} failed:\n{feedback.textLog()}"
    return results


def layer_groups():
    """Give the names of each group's layers, by the group's name, from the top down."""
    groups = project().layerTreeRoot().findGroups()
    return {group.name(): [node.name() for node in group.findLayers()] for group in groups}


def top_layer():
    return project().layerTreeRoot().findLayers()[0].layer()


def settings_of_top_layer():
    """Give the saved settings that a result layer carries."""
    return json.loads(top_layer().customProperty(SETTINGS_PROPERTY))


def table_column(column):
    model = control("table").model()
    return [model.index(row, column).data() for row in range(model.rowCount())]


@contextmanager
def plugin_switched_off():
    """Disable the plugin as the plugin manager does, and then enable it again."""
    assert qgis.utils.unloadPlugin(PLUGIN)
    yield
    assert qgis.utils.loadPlugin(PLUGIN)
    assert qgis.utils.startPlugin(PLUGIN)
