"""What a QGIS layer's style draws."""


def rule_counts(layer):
    """Count the features that each rule of a layer's style draws."""
    from qgis.core import QgsFeatureRequest

    counts = {}
    for rule in layer.renderer().rootRule().descendants():
        request = QgsFeatureRequest().setFilterExpression(rule.filterExpression())
        counts[rule.label()] = len(list(layer.getFeatures(request)))
    return counts
