"""Take the pictures of docs/walk-through.md in real QGIS. It needs Xvfb and xdotool."""

import os
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).resolve().parent


def walk():
    from desktop import button, canvas, click, click_map, click_tool, iface, pause, photograph, plugin, wait, window
    from qgis.core import QgsRectangle
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtWidgets import QDockWidget

    folder, main = Path(os.environ["PICTURES"]), iface.mainWindow()
    main.findChild(QDockWidget, "Browser").hide()
    main.resizeDocks([main.findChild(QDockWidget, "Layers")], [270], Qt.Orientation.Horizontal)
    click(button(wait(lambda: plugin().offers.get("engine")), "Set up"))
    settings = plugin().settings
    wait(lambda: not settings.worker.is_busy)
    click(settings.install)
    wait(lambda: settings.progress.value() > 40)
    photograph(folder / "set-up.png", settings)
    wait(lambda: "is ready" in settings.status.text(), 300)
    click(button(settings, "Close"))

    plugin().actions["sample"].trigger()
    photograph(folder / "sample.png")
    click(button(plugin().offers["sample"], "Map"))
    form = wait(lambda: window("actor of safety"))
    form.setGeometry(250, 20, 900, 860)
    photograph(folder / "form.png", form)
    click(button(form, "Run"))
    wait(form.wasExecuted)
    wait(lambda: button(form, "Run").isEnabled())
    click(button(form, "Close"))

    click_tool("explain")
    click_map(116520, 220130)
    wait(lambda: "FS =" in plugin().docks["explain"].page.toPlainText())
    photograph(folder / "explain.png")
    plugin().docks["explain"].close()

    click_tool("section")
    dock = plugin().docks["section"]
    dock.strata.setCurrentText("Strata")
    pause()
    canvas.setExtent(QgsRectangle(116200, 219900, 116900, 220350))
    canvas.refresh()
    click_map(116380, 220230)
    click_map(116640, 220050)
    click_map(116640, 220050, button=3)
    wait(lambda: dock.result)
    photograph(folder / "section.png")


if __name__ == "__main__":
    sys.path.insert(0, str(DOCS.parent / "tests"))
    from qgis_launch import Qgis, build_zip

    with tempfile.TemporaryDirectory(prefix="qgis-") as scratch:
        qgis = Qgis(build_zip(scratch), Path(scratch))
        qgis.environment |= {"SLOPEGIS_PYTHON": "", "PICTURES": str(DOCS / "walk-through")}
        (DOCS / "walk-through").mkdir(exist_ok=True)
        qgis.desktop(Path(__file__).resolve(), "walk")
