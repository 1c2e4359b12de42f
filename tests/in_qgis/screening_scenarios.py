"""Zones and their kin in a QGIS project. dem.tif is a 30 degree plane, made by the calling test."""

from pathlib import Path

from harness import main, run
from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject, QgsRenderContext

SOIL = {"COHESION": 5, "FRICTION_ANGLE": 32, "UNIT_WEIGHT": 19, "DEPTH": 2, "SATURATION": 1}


def loaded(name, form):
    project = QgsProject.instance()
    outputs, feedback = run(
        name, {**form, "OUTPUT": QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)}, load=True
    )
    assert outputs and not feedback.errors, feedback.errors
    return outputs, next(layer for layer in project.mapLayers().values() if layer.source() == outputs["OUTPUT"])


def colour_of(layer):
    context, feature, renderer = QgsRenderContext(), next(layer.getFeatures()), layer.renderer()
    context.expressionContext().setFeature(feature)
    renderer.startRender(context, layer.fields())
    (symbol,) = renderer.symbolsForFeature(feature, context)
    name = symbol.color().name()
    renderer.stopRender(context)
    return name


def zones_then_classify():
    outputs, zones = loaded("zones", {"INPUT": "dem.tif", **SOIL})
    assert outputs["COUNT"] == 1 and colour_of(zones) == "#e69f00"  # a translational slide
    assert QgsProject.instance().mapLayersByName("Causes")[0].featureCount() == 1
    index = zones.fields().indexOf("varnes_movement")
    widget = zones.editorWidgetSetup(index)
    assert zones.attributeAlias(index) == "Movement" and widget.type() == "ValueMap"
    assert {"lateral spread": "lateral spread"} in widget.config()["map"]
    zones.startEditing()
    zones.changeAttributeValue(next(zones.getFeatures()).id(), index, "flow")
    _, again = loaded("classify", {"INPUT": zones.id(), "DEM": "dem.tif", **SOIL, "SATURATION": 0})
    assert colour_of(again) == "#d55e00" and next(again.getFeatures())["state"] == "marginally stable"


def kinematics_landforms_and_validate():
    Path("joints.csv").write_text("dip,dip_direction,friction_angle\n25,270,20\n")
    _, layer = loaded("kinematics", {"INPUT": "dem.tif", "JOINTS": "joints.csv"})
    assert layer.renderer().type() == "multibandcolor" and layer.dataProvider().bandStatistics(1).mean == 1
    outputs, _ = run("landforms", {"INPUT": "dem.tif", "OUTPUT": "forms.tif"})
    assert "forms_breaks.gpkg" in outputs["BREAKS"]
    Path("slides.csv").write_text("x,y\n1050,4950\n1100,4900\n")
    outputs, feedback = run("validate", {"INPUT": "forms.tif", "INVENTORY": "slides.csv"})
    assert outputs and outputs["AUC"] == 0.5, feedback.errors


if __name__ == "__main__":
    main(globals())
