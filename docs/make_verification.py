"""Write the verification page, by running every published problem."""

import json
from pathlib import Path

import slopegis

PUBLISHED = Path(__file__).parent.parent / "tests/published"
INTRODUCTION = """# Verification

`make docs` writes this page by running the section files in `tests/published`, at 50 slices. The published
figures were all read second-hand, and many are Slide2's: `expected.json` there says where, with notes on each.
The last column is what xslope 1.1.1 gives on the same file. In a non-circular search, a lower FS than the
published one means a more critical surface, not an error.

The tests hold each case and its mirror image to the tolerance. They also cover worked examples of the infinite
slope, two hand slice tables, Taylor's stability numbers, closed forms, and slope against `gdaldem`.

| Case | Source | Surface | Method | Published | Ours | Difference | Tolerance | xslope |
|---|---|---|---|---|---|---|---|---|
"""


def page() -> str:
    rows = []
    for name, case in json.loads((PUBLISHED / "expected.json").read_text(encoding="utf-8")).items():
        heading = [name, case["source"], "given" if case["kind"] == "fixed" else "search"]
        for result in slopegis.analyse(PUBLISHED / f"{name}.toml", method=list(case["expected"])).results:
            published = case["expected"][result.method]
            figures = [f"{published:.3f}", f"{result.fs:.3f}", f"{result.fs / published - 1:+.1%}"]
            figures += [f"{case['tolerance']:.1%}", f"{case['xslope'][result.method]:.3f}"]
            rows.append("| " + " | ".join([*heading, result.method, *figures]) + " |\n")
            heading = [""] * 3
    return INTRODUCTION + "".join(rows)


if __name__ == "__main__":
    Path(__file__).with_name("verification.md").write_text(page(), encoding="utf-8")
