"""The inputs that an FS map records, so that its cells can be explained and sections cut from the same ground."""

import json
import os
import re
from contextlib import ExitStack
from typing import Any

from slopegis.declaration import FILE_KINDS, Parameter, parameters_of
from slopegis.errors import InputError
from slopegis.gis.mosaic import tile_paths
from slopegis.gis.paths import parse_address
from slopegis.gis.rasters import open_raster
from slopegis.ground.options import DrainOptions, GroundOptions
from slopegis.notes import Notes


def recorded_ground(path: str, option: str) -> dict[str, Any] | None:
    """The ground options behind one of the map's rasters; None for a raster that slopegis did not make."""
    with ExitStack() as stack:
        tags = open_raster(parse_address(path, option), option, Notes(), stack).tags
    if "SLOPEGIS_COMMAND" not in tags:
        return None
    if tags["SLOPEGIS_COMMAND"] != "map":
        raise InputError(f"{option}: {path} is a result of {tags['SLOPEGIS_COMMAND']}. Choose a factor-of-safety map.")
    inputs, folder = json.loads(tags["SLOPEGIS_INPUTS"]), tags["SLOPEGIS_FOLDER"]
    written_in = os.path.dirname(os.path.join(folder, inputs["output"]))
    return {
        name: _found(inputs[name], parameter, folder, written_in, path)
        for name, parameter in (parameters_of(GroundOptions) | parameters_of(DrainOptions)).items()
        if name in inputs
    }


def _found(value: Any, parameter: Parameter, folder: str, written_in: str, path: str) -> Any:
    start = f"{path} was made with {parameter.flag}"
    if isinstance(value, list) and parameter.kind == "raster":
        return [_found(item, parameter, folder, written_in, path) for item in value]
    if not isinstance(value, str):
        return value
    if re.fullmatch(r"<\w+ in memory>", value):
        raise InputError(f"{start} from memory, which is gone. Make the map again from files.")
    if parameter.kind not in FILE_KINDS:
        return value
    original = os.path.join(folder, os.path.expanduser(value))
    places = [original]
    # The project may have been moved as a whole.
    if os.path.splitdrive(original)[0] == os.path.splitdrive(written_in)[0]:
        moved = os.path.join(os.path.dirname(os.path.abspath(path)), os.path.relpath(original, written_in))
        places.append(os.path.normpath(moved))
    for place in places:
        try:
            if not (parameter.kind == "raster" and tile_paths(place, parameter.flag)):
                parse_address(place, parameter.flag)
        except InputError:
            continue
        return place
    raise InputError(f"{start} from {original}, which is no longer there. Put it back, or make the map again.")
