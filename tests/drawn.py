"""What a QGIS layer's style draws."""


def rule_counts(layer):
    """Count the features that each rule of a layer's style draws."""
    from qgis.core import QgsFeatureRequest

    rules = layer.renderer().rootRule().children()
    requests = (QgsFeatureRequest().setFilterExpression(x.filterExpression()) for x in rules)
    return {x.label(): len(list(layer.getFeatures(own))) for x, own in zip(rules, requests)}
