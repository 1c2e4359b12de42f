"""The QGIS desktop runs this at its start, and it runs one scenario once the window is up."""

import os
import sys

from qgis.PyQt.QtCore import QTimer

sys.path.insert(0, os.environ["SCENARIO"].split("\n")[0])
QTimer.singleShot(0, __import__("desktop").main)
