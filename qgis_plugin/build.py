"""Build the plugin's zip, in dist/ or in the folder named. It needs the standard library alone."""

import json
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def build(folder: Path) -> Path:
    sys.path.insert(0, str(ROOT))
    from slopegis import __version__
    from slopegis.cli.jobs import declarations

    plugin = ROOT / "qgis_plugin"
    files = {name: ROOT / name for name in ("metadata.txt", "LICENSE")}
    for path in [*plugin.rglob("*.py"), *plugin.glob("*.svg")]:
        files[path.relative_to(plugin).as_posix()] = path
    del files["build.py"]
    for path in (ROOT / "slopegis").rglob("*.py"):
        files["child/" + path.relative_to(ROOT).as_posix()] = path
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"slopegis-qgis-{__version__}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, path in sorted(files.items()):
            archive.write(path, "slopegis/" + name)
        archive.writestr("slopegis/tools.json", json.dumps(declarations(), indent=1))
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist"))
