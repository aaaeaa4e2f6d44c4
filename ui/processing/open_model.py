"""The algorithm that puts a travel model's files on the map, where the panel can take them."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureSink,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
)

from ...mcm.base.messages import ExplainedError, InputError, Note
from ...mcm.base.packages import require
from ...mcm.base.progress import Progress
from ...mcm.declarations.groups import PREPARING
from ...mcm.declarations.model_import import MODEL_LINKS, MODEL_TRIPS, NETWORK_FILE, TRIPS_FILE
from ...mcm.declarations.table_settings import ENCODING
from ..compat import SOURCE_TYPE
from ..job import Cancelled
from ..text import icon, spell, tr
from .feedback import log, relay
from .parameters import make_parameter
from .targets import TEMPORARY, Place, check_import_places, destination
from .topics import topic_title


class OpenModelAlgorithm(QgsProcessingAlgorithm):
    """Reads GMNS, TNTP, OMX and Visum files, and writes plain layers."""

    def createInstance(self) -> OpenModelAlgorithm:
        return OpenModelAlgorithm()

    def name(self) -> str:
        return "openmodel"

    def displayName(self) -> str:
        return tr("Open a travel model (GMNS, TNTP, OMX, Visum)")

    def group(self) -> str:
        return topic_title(PREPARING)

    def groupId(self) -> str:
        return PREPARING.key

    def icon(self) -> Any:
        return icon()

    def shortHelpString(self) -> str:
        return tr(
            "Makes a road layer of a GMNS or TNTP network, and a table of the trips in an OMX, "
            "TNTP or Visum matrix. Give either or both. The panel and the other algorithms take "
            "them with no further settings."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        for setting in (NETWORK_FILE, TRIPS_FILE):
            file = QgsProcessingParameterFile(setting.key.upper(), tr(setting.label), optional=True)
            file.setHelp(tr(setting.help))
            self.addParameter(file)
        self.addParameter(make_parameter(ENCODING, advanced=True))
        for layer in (MODEL_LINKS, MODEL_TRIPS):
            kind = SOURCE_TYPE[layer.geometry]
            sink = QgsProcessingParameterFeatureSink(
                layer.key.upper(), tr(layer.label), kind, optional=True
            )
            sink.setHelp(tr(layer.help))
            self.addParameter(sink)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        notes: list[Note] = []
        try:
            written = self._run(dict(parameters), context, relay(feedback), notes)
        except Cancelled:
            return {}
        except ExplainedError as error:
            message = spell(error)
        else:
            log(notes, feedback)
            return written
        # Raised out here, or QGIS would print the traceback of the first error too.
        raise QgsProcessingException(message)

    def _run(
        self, parameters: dict[str, Any], context: Any, progress: Progress, notes: list[Note]
    ) -> dict[str, str]:
        for package in ("numpy", "scipy", "pyproj"):
            require(package)
        from ...mcm.files.text_files import with_encoding
        from ...mcm.formats.readers import companion_files
        from ...mcm.run.model_import import import_model
        from ..result_layers import make_result_layer
        from ..road_layers import projector

        encoding = ENCODING.check(self.parameterAsString(parameters, "ENCODING", context))
        names = [self.parameterAsFile(parameters, key, context) for key in ("NETWORK", "TRIPS")]
        files = [Path(name) for name in names if name]
        if not files:
            raise InputError(
                "No file is given.",
                cure="Set {settings}, or one.",
                settings=[NETWORK_FILE, TRIPS_FILE],
            )
        inputs = [Place(one) for file in files for one in (file, *companion_files(file))]
        check_import_places(parameters, (MODEL_LINKS, MODEL_TRIPS), inputs, context)

        network, trips = (with_encoding(Path(name), encoding) if name else None for name in names)
        to_degrees = partial(projector, context.transformContext(), progress)
        written = {}
        for layer in import_model(network, trips, to_degrees, notes):
            made = make_result_layer(layer, progress)
            key = layer.declared.key.upper()
            if not destination(parameters.get(key), context):
                parameters[key] = TEMPORARY
            sink, written[key] = self.parameterAsSink(
                parameters, key, context, made.fields, made.wkb_type, made.crs
            )
            if sink is None or not sink.addFeatures(made.features, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(self.invalidSinkError(parameters, key))
        return written
