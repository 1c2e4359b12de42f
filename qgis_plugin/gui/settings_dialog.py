"""Which engine is in use, making the private environment, and naming another Python."""

from __future__ import annotations

from typing import Any
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager, QgsSettings
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtNetwork import QNetworkProxy
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QGridLayout,
    QGroupBox,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
)

from ..choosing import SETTING, Choice, base_pythons, choose, private_environment
from ..private_environment import SetupFailure, Watcher
from ..resources import icon, tr
from . import pages
from .background import Worker, describe


def _label(text: str = "") -> QLabel:
    label = QLabel(pages.paragraph(text))
    label.setWordWrap(True)
    return label


def _proxy() -> str:
    """QGIS's own, as pip wants it. Without one, pip follows the system's settings."""
    proxy, kinds = QgsNetworkAccessManager.instance().fallbackProxy(), QNetworkProxy.ProxyType
    if proxy.type() not in (kinds.HttpProxy, kinds.HttpCachingProxy) or not proxy.hostName():
        return ""
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    return f"http://{login}{proxy.hostName()}" + f":{proxy.port()}" * bool(proxy.port())


def _explanation(failure: SetupFailure) -> str:
    texts = {
        "python": tr("No Python 3.10 or later was found. Install one from python.org, and try again."),
        "venv": tr(
            "Python's venv or pip is missing. On Debian and Ubuntu, install the package python3-venv, and try again."
        ),
        "pip": tr("This Python came without a working pip. Repair its installation, or install one from python.org."),
        "network": tr(
            "The libraries could not be downloaded. Check the connection, and the proxy under Settings > Options > "
            "Network. Or install from a folder."
        ),
        "wheels": tr(
            "Some libraries were not found for this Python. If you gave a folder, check that it holds them all. "
            "Otherwise the Python may be too new: name another one."
        ),
        "disk": tr("The disk is full. Free 1 GB, and try again."),
        "folder": tr("The environment's folder cannot be written. Close any other QGIS, and try again."),
        "load": tr("The libraries were installed, but do not load. Try again, or name another Python."),
        "cancelled": tr("The set-up was cancelled, and has left nothing behind."),
    }
    return f"{texts.get(failure.cause, tr('The set-up failed.'))}\n{failure.detail}".strip()


class SettingsDialog(QDialog):
    """It is not modal, and a set-up goes on while it is closed."""

    checked = pyqtSignal(object)  # a Choice
    installing = pyqtSignal()
    _progressed, _logged = pyqtSignal(float), pyqtSignal(str)

    def __init__(self, parent: Any):
        super().__init__(parent)
        self.setWindowTitle(tr("slopegis settings"))
        self.setWindowIcon(icon())
        self.worker, self.status, self._failure = Worker(), _label(), ""
        layout, buttons = QVBoxLayout(self), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        for widget in (self.status, self._private_group(), self._named_group()):
            layout.addWidget(widget)
        layout.addStretch()
        layout.addWidget(buttons)
        buttons.rejected.connect(self.reject)
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 80)
        self._progressed.connect(lambda share: self.progress.setValue(round(100 * share)))
        self._logged.connect(self.log.appendPlainText)
        self._show_work(False)

    def _private_group(self) -> QGroupBox:
        group = QGroupBox(tr("Private environment"))
        about = tr(
            "This downloads the engine's libraries from PyPI, about 150 MB, into a folder of your QGIS profile. "
            "It takes about a minute, and changes nothing in QGIS itself."
        )
        self.install, self.cancel = QPushButton(tr("Set up")), QPushButton(tr("Cancel"))
        self.progress, self.log, self.wheels = QProgressBar(), QPlainTextEdit(), QgsFileWidget()
        self.wheels.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.wheels.lineEdit().setPlaceholderText(tr("Without a network: a folder of wheels"))
        self.log.setReadOnly(True)
        self.log.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.log.setFixedHeight(self.fontMetrics().height() * 7)
        self.install.clicked.connect(self._install)
        self.cancel.clicked.connect(self.worker.cancel)
        grid = QGridLayout(group)
        grid.addWidget(_label(about), 0, 0, 1, 2)
        for row, pair in enumerate(((self.wheels, self.install), (self.progress, self.cancel)), 1):
            for column, widget in enumerate(pair):
                grid.addWidget(widget, row, column)
        grid.addWidget(self.log, 3, 0, 1, 2)
        grid.setColumnStretch(0, 1)
        self.log.hide()
        return group

    def _named_group(self) -> QGroupBox:
        group = QGroupBox(tr("Another Python"))
        self.python, self.apply = QgsFileWidget(), QPushButton(tr("Apply"))
        self.python.setOptions(self.python.options() | QFileDialog.Option.DontResolveSymlinks)
        self.python.lineEdit().setPlaceholderText(tr("Leave empty to choose automatically"))
        self.apply.clicked.connect(self._name_python)
        grid = QGridLayout(group)
        grid.addWidget(_label(tr("If you have an environment with the libraries, name its Python.")), 0, 0, 1, 2)
        grid.addWidget(self.python, 1, 0)
        grid.addWidget(self.apply, 1, 1)
        grid.setColumnStretch(0, 1)
        return group

    def open_page(self) -> None:
        self.python.setFilePath(QgsSettings().value(SETTING, ""))
        if not self.worker.is_busy:
            self._failure = ""
            self.check(afresh=True)
        self.show()
        self.raise_()

    def check(self, afresh: bool = False) -> None:
        self.status.setText(pages.headline(tr("Looking for the engine…")))
        self.worker.start("check", lambda feedback: choose(feedback.isCanceled, afresh), self._show_choice)

    def _show_choice(self, choice: Any) -> None:
        if isinstance(choice, Exception):
            choice = Choice(None, fault=describe(choice))
        if choice.fault:
            page = pages.headline(tr("The engine is not ready")) + pages.paragraph(choice.fault)
        else:
            which = tr("It runs in Python {version}, {origin}:").format(version=choice.version, origin=choice.origin)
            page = pages.headline(tr("The engine is ready")) + pages.paragraph(f"{which}\n{choice.python.path}")
        self.status.setText(page + pages.alerts([self._failure]))
        private = private_environment()
        works = private.is_complete and not (choice.fault and choice.python == private.python)
        self.install.setText(tr("Reinstall") if works else tr("Repair") if private.folder.exists() else tr("Set up"))
        self._fit()
        self.checked.emit(choice)

    def _name_python(self) -> None:
        QgsSettings().setValue(SETTING, self.python.lineEdit().text().strip())
        self._failure = ""
        self.check(afresh=True)

    def _install(self) -> None:
        private, proxy, wheels = private_environment(), _proxy(), self.wheels.filePath()

        def make(feedback: Any) -> None:
            private.make(
                base_pythons(), Watcher(self._progressed.emit, self._logged.emit, feedback.isCanceled), proxy, wheels
            )

        self.installing.emit()
        self.worker.forget("check")
        self.status.setText(pages.headline(tr("Setting up the engine…")) + pages.paragraph(str(private.folder)))
        self.progress.setValue(0)
        self.log.clear()
        self.log.show()
        self._show_work(True)
        self.worker.start("install", make, self._installed)

    def _installed(self, failure: Any) -> None:
        self._show_work(False)
        self._failure = (
            _explanation(failure) if isinstance(failure, SetupFailure) else describe(failure) if failure else ""
        )
        self.log.setVisible(bool(failure) and bool(self.log.toPlainText()))
        self.check(afresh=True)
        if failure:
            self.show()

    def _show_work(self, working: bool) -> None:
        for widget in (self.progress, self.cancel):
            widget.setVisible(working)
        for widget in (self.wheels, self.install):
            widget.setVisible(not working)
        self.apply.setEnabled(not working)
        self._fit()

    def _fit(self) -> None:
        self.layout().activate()
        self.resize(self.width(), self.layout().totalHeightForWidth(self.width()))
