from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from slopegis.declaration import Progress, Tool, declare
from slopegis.screening.options import ClassifyingOptions

if TYPE_CHECKING:
    from slopegis.screening.runs import Classification


@dataclass(frozen=True, eq=False, repr=False)
class ClassifyOptions(ClassifyingOptions):
    layer: Any = declare("features", "Features", "The points or polygons to classify.", required=True, positional=True)
    dem: Any = declare("raster", "DEM", "The elevation model.", required=True)
    type_field: str | None = declare(
        "field",
        "Type field",
        "The field that describes each landslide in words. Left out, a field such as type is used.",
        parent="layer",
    )


def run(options: ClassifyOptions, progress: Progress) -> "Classification":
    from slopegis.screening.runs import classify_layer

    return classify_layer(options, progress)


TOOL = Tool(
    name="classify",
    title="Classify your own features",
    group="Classification",
    help="""Give your own points or polygons a state, a Varnes type and causes.

An inventory's own words for its landslides are put into the vocabulary, and nothing that you entered is
overwritten. Without soil values there is no FS, and the type rests on the terrain alone. The rest comes from
rules, and is a suggestion for a geologist to confirm.""",
    options=ClassifyOptions,
    body=run,
    results={"count": "Number of features"},
    layers=("causes",),
)
