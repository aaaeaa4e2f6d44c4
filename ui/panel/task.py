"""The panel's run, in the background."""

from __future__ import annotations

import traceback
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsMemoryProviderUtils,
    QgsProject,
    QgsTask,
    QgsVectorLayerFeatureSource,
)

from ...mcm.catalogue import HOTSPOTS
from ...mcm.fields import Layer
from ...mcm.messages import ExplainedError, Note
from ...mcm.progress import Progress
from ...mcm.settings import Settings
from ..job import Cancelled, Request, Source, run
from ..text import spell, tr


class HotspotsTask(QgsTask):
    """Finds the hotspots of a snapshot of a layer, which may then change or go away."""

    def __init__(self, layer: Any, settings: Settings, wanted: Sequence[Layer]) -> None:
        super().__init__(tr("Finding congestion hotspots"), QgsTask.Flag.CanCancel)
        self.roads = Source(
            name=layer.name(),
            uri=layer.source() if layer.providerType() == "ogr" else "",
            features=QgsVectorLayerFeatureSource(layer).getFeatures,
            fields=layer.fields(),
            crs=layer.crs(),
            wkb_type=layer.wkbType(),
            count=layer.featureCount(),
            transform_context=QgsProject.instance().transformContext(),
            expression_context=layer.createExpressionContext(),
        )
        self._job = Request(HOTSPOTS, self.roads, settings, wanted)
        self.step = ""
        self.error = ""
        self.notes: Sequence[Note] = ()
        self.layers: list[tuple[Any, str]] = []  # Each with its style.

    def run(self) -> bool:
        try:
            self._find(Progress(self._report))
        except Cancelled:
            return False
        except ExplainedError as error:
            self.error = spell(error)
        except Exception:  # Nothing may escape into QGIS's thread pool.
            self.error = tr("The plugin failed unexpectedly:") + "\n" + traceback.format_exc()
        return not self.error

    def _find(self, progress: Progress) -> None:
        outcome = run(self._job, progress)
        layers = []
        for result in outcome.layers:
            layer = QgsMemoryProviderUtils.createMemoryLayer(
                tr(result.declared.label), result.fields, result.wkb_type, result.crs
            )
            for chunk in result.chunks():
                progress(1.0, self.step)
                layer.dataProvider().addFeatures(chunk)
            layer.updateExtents()
            layer.moveToThread(QgsApplication.instance().thread())
            layers.append((layer, result.style))
        self.notes, self.layers = outcome.notes, layers

    def _report(self, done: float, step: str) -> None:
        if self.isCanceled():
            raise Cancelled
        self.step = step
        self.setProgress(100 * done)
