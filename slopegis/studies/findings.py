"""A study's findings in plain words, built from its numbers."""

import math
from collections import Counter
from collections.abc import Iterator

from slopegis.errors import listed
from slopegis.ground.reasons import Reason
from slopegis.studies.outcome import Outcome
from slopegis.units import factor_of, words


def fs_text(fs: float | None) -> str:
    """Rounded down, so that 0.996 never reads as 1.00."""
    return "none" if fs is None or math.isnan(fs) else f"{math.floor(fs * 100 + 1e-4) / 100:.2f}"


def findings(outcome: Outcome) -> list[str]:
    parts = (_of_maps, _of_zones, _of_sections, _of_sweep, _of_validation, _of_investigation, _of_gaps)
    return [sentence for part in parts for sentence in part(outcome)]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _share(part: float, whole: float) -> str:
    return "under 1%" if 0 < part < 0.005 * whole else f"{part / whole:.0%}"


def _of_maps(outcome: Outcome) -> Iterator[str]:
    rows, area = {row["name"]: row for row in outcome.scenario_rows()}, outcome.area
    design = rows.pop(outcome.study.design.name)
    whole, short, unstable = design["assessed_m2"], design["below_target_m2"], design["unstable_m2"]
    start = f"In the design scenario ({design['name']}),"
    target = f"the target factor of safety (FS) of {outcome.target:g} against shallow slides."
    if not short:
        yield f"{start} all {area(whole)} assessed meet {target}"
    else:
        failing = (
            f"On {area(unstable)} FS is below 1, so a slide is predicted." if unstable else "Nowhere is it below 1."
        )
        yield (
            f"{start} {area(short)} of the {area(whole)} assessed ({_share(short, whole)}) fall short of "
            f"{target} {failing} The lowest is {fs_text(design['fs_min'])}."
        )
    if rows:
        worst = max(rows.values(), key=lambda row: (row["unstable_m2"], row["below_target_m2"]))
        yield (
            f"{'The worst of the other scenarios' if len(rows) > 1 else 'The other scenario'} is {worst['name']}, with "
            f"{area(worst['unstable_m2'])} below FS 1 and {area(worst['below_target_m2'])} below the target."
        )
    for scenario in outcome.study.scenarios:
        if scenario.changes == {"dry": True} and (dry := outcome.maps[scenario.name].classes[0]["area_m2"]):
            yield (
                f"Even dry, {area(dry)} are below FS 1. Where such ground is seen to stand, it is rock or stronger "
                "than was assumed, and the inputs need checking."
            )


def _of_zones(outcome: Outcome) -> Iterator[str]:
    zones = outcome.zones.features
    if not len(zones):
        yield "No zone of weak ground was outlined."
        return
    kind, count = next(iter(outcome.zones.types.items()))
    first = zones.iloc[0]
    likely = (
        "The rules suggest no type for most"
        if kind == "undetermined"
        else f"The commonest suggested type is {kind} ({count:,})"
    )
    causes = Counter(cause for text in zones.causes_triggering.dropna() for cause in text.split("; ") if cause)
    trigger = f", and the commonest trigger is {causes.most_common(1)[0][0]}" if causes else ""
    yield (
        f"The weak ground forms {_count(len(zones), 'zone')}. {likely}{trigger}. The worst is zone 1: "
        f"{outcome.area(first.area_m2)}, with FS down to {fs_text(first.fs_min)}."
    )
    for option, column in (("roads", "roads_at_risk"), ("buildings", "buildings_at_risk")):
        if option in outcome.study.site:
            ranks = zones["rank"][[str(value) not in ("none", "0", "<NA>") for value in zones[column]]].tolist()
            yield (
                f"{option.capitalize()} lie on or just below {_count(len(ranks), 'zone')}: {listed(ranks, 8)}."
                if ranks
                else f"No {option} lie on or just below a zone, though a slide may run farther than was checked."
            )


def _of_sections(outcome: Outcome) -> Iterator[str]:
    results = [section.results[outcome.study.design.name] for section in outcome.sections]
    solved = [result for result in results if result.fs is not None]
    if solved:
        worst = min(solved, key=lambda result: result.fs or 0)
        short = sum((result.fs or 0) < outcome.target for result in solved)
        depth = outcome.length((worst.depth or 0) * factor_of("length", outcome.units))
        yield (
            f"Of {_count(len(solved), 'section')} analysed, {short or 'none'} {'falls' if short < 2 else 'fall'} short "
            f"of the target. The lowest FS is {fs_text(worst.fs)}, on section {worst.section}, for a slip {depth} deep."
        )
    if failed := [result.section for result in results if result.fs is None]:
        yield f"No FS could be found for {listed(failed)}, which must not be taken as safe."


def _of_sweep(outcome: Outcome) -> Iterator[str]:
    if (sweep := outcome.sweep) is None:
        yield f"Deep slips were {'looked for only on the sections' if outcome.sections else 'not looked for'}."
    elif not sweep.classes[0]["area_m2"]:
        yield f"A sweep for rotational slips finds none below FS 1. The lowest is {fs_text(sweep.fs_min)}."
    else:
        yield (
            f"A sweep for rotational slips finds {outcome.area(sweep.classes[0]['area_m2'])} below FS 1, with a lowest "
            f"of {fs_text(sweep.fs_min)}. On {outcome.area(sweep.deep_unstable_m2)} of that, a deep slip is worse "
            "than the shallow slide."
        )


def _of_validation(outcome: Outcome) -> Iterator[str]:
    if (check := outcome.validation) and check.slope_auc is not None:
        gain = check.auc - check.slope_auc
        verdict = "about as well as" if abs(gain) < 0.02 else "better than" if gain > 0 else "worse than"
        yield (
            f"Against {_count(check.landslides, 'mapped landslide')}, the map ranks the ground {verdict} slope alone "
            f"(AUC {check.auc:.2f} against {check.slope_auc:.2f}, where 0.5 is chance)."
        )


def _of_investigation(outcome: Outcome) -> Iterator[str]:
    if kinds := Counter(point["kind"] for point in outcome.investigation):
        leads = Counter(next(iter(target.swings)) for target in outcome.targets)
        lead = f" In the worst zones, FS depends most on the {words(leads.most_common(1)[0][0])}." if leads else ""
        works = listed(_count(count, kind) for kind, count in kinds.items())
        yield f"A first investigation is proposed: {works}.{lead}"


def _of_gaps(outcome: Outcome) -> Iterator[str]:
    design = outcome.maps[outcome.study.design.name]
    if lacking := sum(row["cells"] for row in design.left_out if row["code"] > Reason.NO_SLOPE):
        share = _share(lacking, lacking + design.cells_computed)
        yield f"Of the ground, {share} has no FS for lack of data or of soil, and must not be taken as safe."
