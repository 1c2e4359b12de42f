"""Why a cell has no value. The codes are stored in result rasters, so they never change."""

from enum import IntEnum


class Reason(IntEnum):
    COMPUTED = 0
    OUTSIDE_AREA = 1
    NO_ELEVATION = 2
    UNDECLARED_NODATA = 3
    NO_SLOPE = 4
    NO_SOIL_ZONE = 5
    UNIT_NOT_IN_TABLE = 6
    NO_STRENGTH = 7
    NO_UNIT_WEIGHT = 8
    NO_DEPTH = 9
    NO_LOAD = 10
    NO_WATER = 11
    NO_SOIL = 12
    NO_HYDRAULICS = 13
    NO_SLIP = 14

    @property
    def text(self) -> str:
        return _TEXTS[self]


_TEXTS = {
    Reason.COMPUTED: "computed",
    Reason.OUTSIDE_AREA: "outside the area of interest",
    Reason.NO_ELEVATION: "no elevation",
    Reason.UNDECLARED_NODATA: "impossible elevation (undeclared nodata)",
    Reason.NO_SLOPE: "on the DEM's rim or beside a hole",
    Reason.NO_SOIL_ZONE: "outside the soil zones",
    Reason.UNIT_NOT_IN_TABLE: "soil unit missing from the table",
    Reason.NO_STRENGTH: "no cohesion, root cohesion or friction angle",
    Reason.NO_UNIT_WEIGHT: "no unit weight",
    Reason.NO_DEPTH: "no depth",
    Reason.NO_LOAD: "no surcharge or kh",
    Reason.NO_WATER: "no groundwater value",
    Reason.NO_SOIL: "depth is zero (no soil to slide)",
    Reason.NO_HYDRAULICS: "no conductivity, diffusivity or background infiltration",
    Reason.NO_SLIP: "no slip reaches it: level ground, bare rock or the rim",
}
