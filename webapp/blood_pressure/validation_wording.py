"""A validation in words. The page and the report share these, so they cannot disagree."""

from collections.abc import Callable, Iterator

from signal_engine.clinical.pressure_validation import BHS_SUBJECTS, IEEE_SUBJECTS, Accuracy
from webapp.blood_pressure.readings import Source
from webapp.blood_pressure.validation import Validation
from webapp.blood_pressure.wording import signed, tenths
from webapp.common.formatting import NO_VALUE, Headline, two_places


def headlines(validation: Validation) -> list[Headline]:
    if not (count := validation.pair_count):
        return []
    lacks = "; ".join(validation.shortfalls)
    return [
        Headline(
            "ISO 81060-2, criteria 1 and 2",
            validation.verdict.capitalize(),
            f"It has {lacks}" if lacks else "The spread of ages and pressures is not checked",
        ),
        *(
            Headline(
                f"{name.capitalize()} error",
                f"{signed(x.mean_mmhg)} ± {tenths(x.sd_mmhg)}",
                "Mean and SD, mmHg",
            )
            for name, x in validation.accuracies.items()
        ),
        Headline("Subjects", str(validation.subject_count), f"{count} pair{'s' * (count > 1)}"),
    ]


def against_standards(validation: Validation) -> dict[str, list[list[str]]]:
    """By heading: each measure, its systolic and diastolic values, and its limit."""
    if not (both := validation.accuracies.values()):
        return {}

    def row(measure: str, value: Callable[[Accuracy], str], limit: str = "") -> list[str]:
        return [measure, *map(value, both), limit]

    def met(is_met: bool | None) -> str:
        within = "Within limits" + " so far" * bool(validation.shortfalls)
        return NO_VALUE if is_met is None else within if is_met else "Outside limits"

    def grade(letter: str, needed: int) -> str:
        return letter + ", provisional" * (validation.subject_count < needed)

    def between(ends: tuple[float, float] | None) -> str:
        return " to ".join(map(signed, ends)) if ends else NO_VALUE

    limits = " and ".join(two_places(each.subject_sd_limit_mmhg) for each in both)
    return {
        "ISO 81060-2": [
            row("Mean error (mmHg)", lambda x: signed(x.mean_mmhg), "Within 5.0"),
            row("SD of pairs (mmHg)", lambda x: tenths(x.sd_mmhg), "8.0"),
            row("Criterion 1", lambda x: met(x.meets_criterion_1)),
            row(
                "SD of subjects' means (mmHg)",
                lambda x: two_places(x.subject_sd_mmhg),
                f"{limits}, from the mean error",
            ),
            row("Criterion 2", lambda x: met(x.meets_criterion_2)),
        ],
        "Grades": [
            row(
                "Within 5, 10 and 15 mmHg (%)",
                lambda x: ", ".join(map(tenths, x.within_percent)),
                "For A: 60, 85, 95",
            ),
            row(
                "BHS", lambda x: grade(x.bhs_grade, BHS_SUBJECTS), f"Needs {BHS_SUBJECTS} subjects"
            ),
            row("Mean absolute error (mmHg)", lambda x: tenths(x.absolute_mmhg), "For A: 5"),
            row(
                "IEEE 1708-2014",
                lambda x: grade(x.ieee_grade, IEEE_SUBJECTS),
                f"Needs {IEEE_SUBJECTS} subjects",
            ),
        ],
        "Agreement": [
            row(
                "Bias, 95 % CI (mmHg)",
                lambda x: between(x.bland_altman.bias_interval if x.bland_altman else None),
            ),
            row(
                "Limits of agreement (mmHg)",
                lambda x: between(x.bland_altman.limits if x.bland_altman else None),
                "Allowing for repeated pairs",
            ),
            row("Pearson's r", lambda x: two_places(x.pearson), "Over all pairs"),
            row("ICC", lambda x: two_places(x.icc), "ICC(2,1), absolute agreement"),
        ],
    }


def cautions(validation: Validation) -> Iterator[str]:
    devices = [each.device for each in validation.pairs]
    if count := sum(each.source is Source.UNCALIBRATED for each in devices):
        yield f"Pairs with an uncalibrated in-ear value: {count} of {len(devices)}."
    if any(each.calibration and each.calibration.subject_id for each in devices):
        yield (
            "Some subjects have their own calibration. That flatters a device, and ISO 81060-2 "
            "is not meant for it."
        )
    if len({each.method for each in devices}) > 1:
        yield "The device's values are not all by one method."
    lacking = [f"{count} {words}" for words, count in sorted(validation.unpaired.items())]
    if lacking:
        yield f"The device's readings that are in no pair: {', '.join(lacking)}."
    if validation.left_out:
        yield f"Pairs that do not count: {len(validation.left_out)}. The list of pairs says why."
