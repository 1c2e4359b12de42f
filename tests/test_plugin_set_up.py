"""Finding a Python and making the private environment: the parts of the plugin that need no QGIS."""

import importlib
import os
import socket
import sys
import types
import zipfile
from pathlib import Path

import pytest


@pytest.fixture(scope="session")  # a second import would find the first one's modules
def plugin(plugin_zip, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugin")
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(folder)
    package = sys.modules["unzipped"] = types.ModuleType("unzipped")  # the engine has the plugin's own name here
    package.__path__ = [str(folder / "slopegis")]
    importlib.import_module("unzipped.private_environment")
    return package


def touch(*names):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).touch()
    return [os.path.abspath(name) for name in names]


def fake_python(name, before):
    """This Python, after some shell commands."""
    Path(name).write_text(f'#!/bin/sh\n{before}\nexec "{sys.executable}" "$@"\n')
    Path(name).chmod(0o755)
    return os.path.abspath(name)


@pytest.mark.parametrize(
    ("platform", "prefix", "program", "python"),
    [
        ("win32", "QGIS/apps/Python312", "QGIS/bin/qgis-bin.exe", "QGIS/apps/Python312/python.exe"),
        ("darwin", "elsewhere", "QGIS.app/Contents/MacOS/QGIS", "QGIS.app/Contents/MacOS/bin/python3"),
        ("darwin", "QGIS.app/Contents/Frameworks", "QGIS.app/Contents/MacOS/QGIS", "QGIS.app/Contents/MacOS/python"),
        ("linux", "usr", "usr/bin/qgis", "usr/bin/python3"),
    ],
)
def test_qgis_own_python_is_never_qgis_itself(plugin, platform, prefix, program, python):
    touch(program)
    assert plugin.interpreters.own_python(platform, prefix, program) is None
    touch(python)
    assert plugin.interpreters.own_python(platform, prefix, program) == python


def test_other_pythons_on_windows_leave_out_the_store(plugin):
    store, *real = touch(
        "WindowsApps/python.exe", "me [1]/Programs/Python/Python313/python.exe", "all/Python311/python.exe"
    )
    variables = {
        "PATH": os.path.dirname(store),
        "LOCALAPPDATA": os.path.abspath("me [1]"),
        "PROGRAMFILES": os.path.abspath("all"),
    }
    assert plugin.interpreters.other_pythons("win32", variables) == real
    assert Path(plugin.interpreters.python_in(Path("here"), "win32")) == Path("here/Scripts/python.exe")
    assert plugin.processes.start_options("win32") == {"creationflags": 0x08000000}  # CREATE_NO_WINDOW


def test_other_pythons_on_macos_leave_out_the_stub(plugin):
    framework = "Library/Frameworks/Python.framework/Versions/3.12/bin/python3"
    stub, *real = touch("usr/bin/python3", framework, "opt/homebrew/bin/python3.13")
    assert plugin.interpreters.other_pythons("darwin", {"PATH": os.path.dirname(stub)}, os.getcwd()) == real


def test_only_qgis_own_python_gets_its_variables(plugin):
    inherited = dict.fromkeys(["PythonHome", "PYTHONEXECUTABLE", "PROJ_LIB", "DYLD_LIBRARY_PATH", "HTTPS_PROXY"], "x")
    assert plugin.interpreters.Python("p", True).environment(inherited) == inherited
    assert plugin.interpreters.Python("p").environment(inherited) == {"HTTPS_PROXY": "x"}


def test_a_library_that_does_not_load_is_found_out(plugin):
    Path("pyproj.py").write_text("raise OSError('DLL load failed')")
    broken = plugin.interpreters.Python(fake_python("python", f"export PYTHONPATH={os.getcwd()}"))
    report = plugin.interpreters.probe(broken, True, lambda: False)
    assert not report.usable and "DLL load failed" in report.fault


def failure(plugin, python, **options):
    module, log = plugin.private_environment, []
    environment = module.PrivateEnvironment(Path("environment").absolute())
    watcher = module.Watcher(lambda share: None, log.append, lambda: False)
    with pytest.raises(module.SetupFailure) as caught:
        environment.make([plugin.interpreters.Python(python)], watcher, **options)
    assert not environment.is_complete and not environment.folder.exists()
    return caught.value.cause, "\n".join(log)


def test_no_python_and_no_venv_are_told_apart(plugin):
    assert failure(plugin, "/no/python")[0] == "python"
    Path("ensurepip.py").write_text("raise ImportError")
    assert failure(plugin, fake_python("python", f"export PYTHONPATH={os.getcwd()}"))[0] == "venv"


def test_a_python_whose_environments_lack_pip(plugin):
    python = fake_python("python", '[ "$2" = venv ] && set -- "$@" --without-pip')
    assert failure(plugin, python)[0] == "pip"


def test_no_network_is_told_from_an_empty_folder_of_wheels(plugin, monkeypatch):
    for name in [name for name in os.environ if name.upper().startswith("PIP_") or name.upper().endswith("_PROXY")]:
        monkeypatch.delenv(name)
    with socket.socket() as closed:  # bound, so that it is ours, and not listening
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        settings = {"PIP_CONFIG_FILE": os.devnull, "PIP_INDEX_URL": f"http://{address}/simple", "PIP_RETRIES": "1"}
        for name, value in settings.items():
            monkeypatch.setenv(name, value)
        cause, log = failure(plugin, sys.executable, proxy=f"http://me:secret@{address}")
        assert cause == "network" and "ProxyError" in log and "secret" not in log
        assert failure(plugin, sys.executable, wheels=os.getcwd())[0] == "wheels"
