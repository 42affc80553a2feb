import numpy as np
import pytest
import scipy

from signal_engine.clinical.ambulatory import Day, DayReading
from signal_engine.clinical.dialysis import Complaint, Definition, TreatmentReading, hypotensive
from signal_engine.clinical.pressure_categories import GUIDELINES, doubt, impossibility
from signal_engine.clinical.pressure_validation import (
    Accuracy,
    iso_shortfalls,
    iso_verdict,
    subject_sd_limit_mmhg,
)
from signal_engine.measurement_agreement import bland_altman, intraclass_correlation, pearson


@pytest.mark.parametrize(
    ("systolic", "diastolic", "categories"),
    [
        (119, 69, "non-elevated, optimal, normal"),
        (119.5, 60, "elevated, normal, elevated"),
        (110, 80, "elevated, normal, stage 1 hypertension"),
        (139, 89, "elevated, high-normal, stage 1 hypertension"),
        (125, 100, "hypertension, grade 2 hypertension, stage 2 hypertension"),
        (180, 70, "hypertension, grade 3 hypertension, stage 2 hypertension"),
    ],
)
def test_the_higher_category_wins(systolic, diastolic, categories):
    assert (
        ", ".join(each.category(systolic, diastolic) for each in GUIDELINES.values()) == categories
    )


def test_impossible_and_implausible_readings_are_told_apart():
    assert "swapped" in impossibility(80, 120, None)
    assert "1200" in impossibility(1200, 80, None)
    assert (impossibility(65, 40, 70), doubt(120, 80, None)) == ("", "")
    assert (
        doubt(65, 40, 190) == "A systolic of 65 is unusually low. A pulse of 190 is unusually high."
    )


def day(asleep_mmhg, awake_count=20, asleep_count=7, expected=38):
    readings = [DayReading(1200 * at, 150, 90, False) for at in range(awake_count)]
    readings += [DayReading(3600 * (12 + at), asleep_mmhg, 60, True) for at in range(asleep_count)]
    return Day.of(readings, len(readings), expected)


def test_dipping_at_its_borders_and_the_mean_of_hours():
    found = [day(each).dipping for each in (150, 136, 135, 120, 119)]

    assert found == ["reverse dipper", "non-dipper", "dipper", "dipper", "extreme dipper"]
    assert day(120).whole.systolic.mean == 135
    assert (day(120).asleep.is_high, day(119).asleep.is_high, day(120, asleep_count=0).dipping) == (
        True,
        False,
        None,
    )


def test_a_day_is_valid_only_with_enough_of_each():
    assert day(120).shortfalls == ()
    assert day(120, 19, 6, 36).shortfalls == (
        "25 of 36 expected readings, under 70 %",
        "19 of 20 readings awake",
        "6 of 7 readings asleep",
    )


@pytest.mark.parametrize(
    ("before", "during", "complaint", "met"),
    [
        ((140, 100), (89, 70), None, {"nadir"}),
        ((160, 110), (99, 70), None, {"nadir"}),
        ((159, 110), (99, 70), (600, True, False), {"kdoqi"}),
        ((140, 100), (130, 90), (1500, True, True), {"kdoqi", "ebpg"}),
        ((140, 100), (120, 95), (1501, True, True), set()),
        ((140, 100), (121, 91), (600, True, True), set()),
        ((140, 100), (110, 80), (600, False, True), set()),
    ],
)
def test_each_definition_of_hypotension(before, during, complaint, met):
    arguments = (
        TreatmentReading(0, *before),
        [TreatmentReading(600, *during)],
        [Complaint(*complaint)] if complaint else [],
    )

    assert {each for each in Definition if hypotensive(each, *arguments)} == met


def test_a_fall_cannot_be_judged_without_a_reading_before():
    assert hypotensive(Definition.KDOQI, None, [TreatmentReading(9, 80, 60)], []) is None


def test_icc_is_shrout_and_fleiss_example():
    ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]

    assert intraclass_correlation(ratings) == pytest.approx(0.29, abs=0.005)
    assert (intraclass_correlation([[1, 2]] * 4), pearson([1, 1, 1], [1, 2, 3])) == (None, None)


def test_repeated_pairs_add_no_false_certainty():
    once = np.random.default_rng(0).normal(2, 6, 12)
    single = bland_altman(once, range(12))
    repeated = bland_altman(np.repeat(once, 10), np.repeat(range(12), 10))

    assert single.sd == pytest.approx(once.std(ddof=1))
    assert (repeated.sd, *repeated.bias_interval) == pytest.approx(
        (single.sd, *single.bias_interval)
    )
    assert bland_altman([1, 2], ["a", "a"]) is None


def test_criterion_2s_table_keeps_85_percent_within_10():
    for mean in np.arange(51) / 10:
        within = np.diff(scipy.stats.norm.cdf([-10, 10], mean, subject_sd_limit_mmhg(-mean)))
        assert within == pytest.approx(0.85, abs=0.003)
    assert subject_sd_limit_mmhg(5.01) is None


def accuracy(errors, pairs_each=3):
    reference = np.linspace(100, 160, len(errors))
    return Accuracy.of(reference + errors, reference, np.arange(len(errors)) // pairs_each)


def test_criteria_and_grades():
    scattered, by_subject = (
        accuracy(np.tile([-9, 0, 9], 85)),
        accuracy(np.repeat(np.resize([-7.5, 7.5], 85), 3)),
    )

    assert (scattered.meets_criterion_1, scattered.meets_criterion_2) == (True, True)
    assert (by_subject.meets_criterion_1, by_subject.meets_criterion_2) == (True, False)
    assert (scattered.bhs_grade, scattered.ieee_grade, by_subject.ieee_grade) == ("D", "B", "D")
    assert accuracy(np.repeat([5, 10, 15, 16], [60, 25, 10, 5])).bhs_grade == "A"
    assert accuracy(np.repeat([5, 10, 15, 16], [60, 25, 9, 6])).bhs_grade == "B"
    assert not accuracy(np.full(9, 5.1)).meets_criterion_1


@pytest.mark.parametrize(
    ("female", "male", "pairs", "error", "verdict"),
    [
        (26, 59, 255, 1, "pass"),
        (26, 59, 255, 6, "fail"),
        (42, 42, 255, 0, "no verdict"),
        (25, 60, 255, 0, "no verdict"),
        (43, 42, 254, 0, "no verdict"),
    ],
)
def test_there_is_no_verdict_on_too_few(female, male, pairs, error, verdict):
    shortfalls = iso_shortfalls(["female"] * female + ["male"] * male, pairs)

    assert (
        iso_verdict([accuracy(np.zeros(pairs)), accuracy(np.full(pairs, error))], shortfalls)
        == verdict
    )
