"""Outputs are written aside and renamed, so that a failed run leaves earlier results whole."""

import contextlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from slopegis.errors import InputError, OutputError, listed
from slopegis.gis.package_tables import survey, write_back

_PREFIX = ".slopegis-partial-"
_ABANDONED_AFTER = 24 * 3600  # seconds without a write
# GDAL and QGIS would show these in place of the new file's own statistics, pixels, holes or rows.
_STALE_SIDECARS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")
STYLE_MARK = "<!-- written by slopegis -->"


@contextlib.contextmanager
def staged(outputs: Sequence[Path], inputs: Iterable[str], overwrite: bool) -> Iterator[dict[Path, Path]]:
    """Give each output a temporary path, and move them all into place if the block succeeds."""
    check_outputs(outputs, inputs, overwrite)
    created: list[Path] = []
    folders: dict[Path, Path] = {}
    try:
        for parent in dict.fromkeys(path.parent for path in outputs):
            folders[parent] = _make_stage(parent, created)
        aside = {path: folders[path.parent] / path.name for path in outputs}
        yield aside
        for path in aside.values():
            flush(path)
        _move_into_place(aside)
    except OSError as error:
        if not outputs:
            raise
        raise write_failure(outputs[0], error.strerror or str(error)) from None
    finally:
        _clear(folders.values(), created)


def flush(path: Path) -> None:
    """Wait until what has been written to a file is on the disk."""
    with open(path, "rb+") as file:
        os.fsync(file.fileno())


def _move_into_place(aside: dict[Path, Path]) -> None:
    """All or none: if one output cannot be replaced, the earlier results are put back."""
    shared = [path for path in aside if survey(path)]  # GeoPackages that exist are changed in place
    earlier: dict[Path, Path | None] = {}
    try:
        # The first output is the main one. It goes last, so that it never stands without the others.
        for path in (path for path in reversed(aside) if path not in shared):
            earlier[path] = _keep(path, aside[path].with_name(f"{path.name}.earlier")) if path.exists() else None
            os.replace(aside[path], path)
        for path in shared:
            write_back(aside[path], path)
    except BaseException as error:
        for moved, kept in earlier.items():
            with contextlib.suppress(OSError):
                os.replace(kept, moved) if kept else moved.unlink()
        if isinstance(error, OSError):
            raise write_failure(path, error.strerror or str(error)) from None
        raise
    for path in earlier:
        for suffix in _STALE_SIDECARS:
            with contextlib.suppress(OSError):
                path.with_name(path.name + suffix).unlink()


def _keep(path: Path, copy: Path) -> Path:
    try:
        os.link(path, copy)
    except OSError:  # a file system with no links
        os.replace(path, copy)
    return copy


@contextlib.contextmanager
def staged_folder(folder: Path, main: str, inputs: Iterable[str], overwrite: bool) -> Iterator[tuple[Path, list[Path]]]:
    """For outputs that are not known beforehand: a folder to make them in, and a list that then gets their paths."""
    created: list[Path] = []
    stage, outputs = _make_stage(folder, created), [folder / main]
    try:
        yield stage, outputs
        made = [folder / path.relative_to(stage) for path in sorted(stage.rglob("*")) if path.is_file()]
        outputs += [path for path in made if path != outputs[0]]
        with staged(outputs, inputs, overwrite) as aside:
            for path in outputs:
                os.replace(stage / path.relative_to(folder), aside[path])
    except OSError as error:
        raise write_failure(outputs[0], error.strerror or str(error)) from None
    finally:
        _clear([stage], created)


def without_stages(text: str) -> str:
    """Paths as they will be once their outputs are in place."""
    return re.sub(re.escape(_PREFIX) + r"\w+[/\\]+", "", text)


def _clear(stages: Iterable[Path], created: list[Path]) -> None:
    for folder in stages:
        shutil.rmtree(folder, ignore_errors=True)
    for folder in reversed(created):
        with contextlib.suppress(OSError):
            folder.rmdir()  # only if it stayed empty


def write_failure(path: Path, cause: str) -> OutputError:
    return OutputError(
        f"{path.name} could not be written ({cause}). Check that the disk has room and that no other "
        "program has the file open."
    )


def check_outputs(outputs: Sequence[Path], inputs: Iterable[str], overwrite: bool) -> None:
    sources = [source for source in set(inputs) if os.path.exists(source)]
    seen = set()
    for path in outputs:
        if (name := os.path.normcase(os.path.realpath(path))) in seen:
            raise InputError(f"Two outputs would both be written to {path}. Give each its own name.")
        seen.add(name)
        if not os.path.exists(path):
            continue
        contents = survey(path)  # the user's own layers in a GeoPackage are kept, so it may be an input too
        if not contents.others and any(path.samefile(source) for source in sources):
            raise InputError(f"{path} is an input of this run, and is never replaced. Name another output.")
        if not path.is_file():
            raise InputError(f"{path} is not a plain file. Name another output.")
        if not os.access(path, os.W_OK):
            raise InputError(f"{path} is read-only. Name another output, or allow writing to it.")
        if not overwrite and contents.others and contents.results:
            raise InputError(f"{path} already has {listed(contents.results)}. Replace those with --overwrite.")
        if not overwrite and not contents.others and not _is_own_style(path):
            raise InputError(f"{path} already exists. Name another output, or replace it with --overwrite.")
        if contents.results:
            from slopegis.gis.geopackage import refuse_if_edited

            refuse_if_edited(path)


def _is_own_style(path: Path) -> bool:
    """A style that outlived its layer is no reason to stop, unless the user has saved over it."""
    return path.suffix == ".qml" and STYLE_MARK.encode() in path.read_bytes()


def _make_stage(parent: Path, created: list[Path]) -> Path:
    try:
        for folder in reversed([parent, *parent.parents]):
            if not folder.exists():
                folder.mkdir(exist_ok=True)
                created.append(folder)
        for left in parent.glob(_PREFIX + "*"):  # by a run that was killed
            with contextlib.suppress(OSError):
                if time.time() - max(p.stat().st_mtime for p in [left, *left.iterdir()]) > _ABANDONED_AFTER:
                    shutil.rmtree(left)
        return Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
    except OSError as error:
        raise InputError(
            f"Nothing can be written in the folder {parent} ({error.strerror}). Choose another folder."
        ) from None


def unique_names(titles: list[str]) -> list[str]:
    """Names fit for files on any system, and distinct even where letter case is ignored."""
    names: dict[str, str] = {}
    for title in titles:
        stem = re.sub(r"[^\w.-]+", "_", title)[:60].strip("._-") or "section"
        stem += "_" * bool(re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", stem))
        name, number = stem, 1
        while name.casefold() in names:
            number += 1
            name = f"{stem}-{number}"
        names[name.casefold()] = name
    return list(names.values())
