from dataclasses import replace

import numpy as np
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier

from signal_engine import Annotation, Channel, Fault, InputError, Recording, Role, Span
from signal_engine.clinical import seizure_burden as burden
from signal_engine.onnx_running import open_session
from signal_engine.pros import Device
from signal_engine.recovery.assembly import round_trip
from signal_engine.seizures import SeizureParameters, detect_seizures
from signal_engine.seizures.episodes import find_episodes, with_unsent
from signal_engine.seizures.training.fitting import Levels, to_onnx
from tests.monitoring import altered, monitoring

EVENTS = (
    (100, 40, "ictl"),
    (250, 40, "chew"),
    (400, 12, "absz"),
    (550, 40, "musc"),
    (650, 30, "eyem"),
    (800, 50, "tcsz"),
)


def seizures(result):
    return [each for each in result.events if each.label == "seizure"]


@pytest.fixture(scope="module")
def long_result():
    return detect_seizures(monitoring(960, EVENTS))


def test_seizures_are_found_with_their_channels_and_artefacts_are_not(long_result):
    found = seizures(long_result)

    assert [(x.onset_s, x.end_s) for x in found] == [
        pytest.approx(each, abs=7) for each in ((100, 140), (400, 412), (800, 850))
    ]
    assert [(len(x.channels), x.pattern) for x in found[1:]] == [(2, "absz"), (2, "tcsz")]
    assert found[0].pattern in ("ictl", "spsw")  # on one side, so of no generalised type
    assert found[0].channels == ("EEG F7-T3",)
    assert long_result.summary["mode"] == "long"


def test_threshold_moves_events_to_the_candidates_and_changes_none(long_result):
    strict = detect_seizures(monitoring(960, EVENTS), SeizureParameters(0.99))

    def spans(result):
        return sorted(
            (x.onset_s, x.end_s, x.confidence) for x in (*seizures(result), *result.candidates)
        )

    assert len(seizures(strict)) < 3
    assert spans(strict) == spans(long_result)


def test_gain_polarity_hum_and_the_files_own_notes_change_nothing_in_a_long_one(long_result):
    hum = 20 * np.sin(np.pi * np.arange(960 * 200) / 2)
    changed = altered(monitoring(960, EVENTS), lambda x: 500 - 0.3 * (x + hum))
    found = seizures(detect_seizures(replace(changed, annotations=(Annotation(9, 60, "seizure"),))))

    assert [x.onset_s for x in found] == pytest.approx(
        [x.onset_s for x in seizures(long_result)], abs=2
    )


def test_one_channel_with_a_seizure_is_not_drowned_by_many_without():
    quiet = (monitoring(150, (), seed).channels for seed in range(1, 7))
    others = [replace(x, label=f"C{n}") for n, x in enumerate(y for pair in quiet for y in pair)]
    recording = replace(monitoring(), channels=(*others, monitoring().channels[0]))

    assert [each.channels for each in seizures(detect_seizures(recording))] == [("EEG F7-T3",)]


def test_noisy_channels_neither_hide_a_seizure_nor_make_one():
    random, (left, _) = np.random.default_rng(0), monitoring(960, EVENTS).channels
    white = random.normal(0, 30, (3, len(left.samples)))
    noises = (white[0], white[1], np.cumsum(white[2]) / 5)
    noisy = tuple(replace(left, label=f"N{n}", samples=x) for n, x in enumerate(noises))

    found = seizures(detect_seizures(Recording((left, *noisy))))

    assert [each.onset_s for each in found] == pytest.approx([100, 400, 800], abs=7)
    for each in noisy[1:]:
        brief = Channel.from_array(
            each.samples[:40_000], rate_hz=200, label="N", role=Role.EEG, unit="uV"
        )
        assert seizures(detect_seizures(Recording((brief,)))) == []


def test_flat_lost_and_noisy_time_is_not_observed():
    def spoil(values):
        values[2000:6000] = 0
        values[8000:9000] = np.nan
        values[12_000:24_000] = np.random.default_rng(0).normal(0, 15, 12_000)
        return values

    result = detect_seizures(altered(monitoring(150, ()), spoil))

    assert [each.reason for each in result.events] == ["flat", "missing", "noise"]
    assert result.summary["observed_s"] == pytest.approx(65, abs=8)
    assert np.isnan(result.series[0].values[[20, 42]]).all()
    dead = detect_seizures(altered(monitoring(), np.zeros_like))
    assert (dead.summary["seizure_count"], dead.summary["observed_s"]) == (None, 0)


def test_a_seizure_is_found_in_what_a_device_sent():
    result = detect_seizures(round_trip(monitoring(), Device(rate_hz=100)))

    assert [(x.onset_s, x.end_s) for x in seizures(result)] == [pytest.approx((60, 100), abs=8)]
    assert result.summary["observed_s"] < 100


def test_a_lone_window_weighs_less_among_unsent_ones_than_among_lost_ones():
    log_odds, faults = np.full(60, np.nan, np.float32), np.full(60, Fault.NOT_SENT, np.uint8)
    log_odds[30:33], faults[30:33] = 2, Fault.NONE

    (among_lost,) = find_episodes(log_odds, edge=0)
    (among_unsent,) = find_episodes(with_unsent(log_odds, [faults], edge=0), edge=0)

    assert among_unsent.seconds == among_lost.seconds
    assert among_unsent.log_odds < 0 < among_lost.log_odds


def test_too_little_signal_is_refused():
    with pytest.raises(InputError, match="needs 3 s of EEG, not 2 s"):
        detect_seizures(monitoring(2, ()))
    slow = replace(monitoring().channels[0], rate_hz=40)
    with pytest.raises(InputError, match="50 Hz or more"):
        detect_seizures(replace(monitoring(), channels=(slow,)))


def test_short_pauses_join_and_a_brief_burst_weighs_less():
    log_odds = np.full(200, -5, np.float32)
    log_odds[[*range(10, 25), *range(33, 40), *range(80, 84), 120]] = 2
    log_odds[26:30], log_odds[150:170] = np.nan, -0.5

    first, brief, faint = find_episodes(log_odds, edge=0)

    assert [x.seconds for x in (first, brief, faint)] == [
        slice(10, 40),
        slice(80, 84),
        slice(150, 170),
    ]
    assert brief.log_odds < faint.log_odds < 0 < first.log_odds


def test_exported_trees_agree_with_the_fitted_ones():
    rows = np.random.default_rng(0).normal(size=(300, 4)).astype(np.float32)
    fitted = HistGradientBoostingClassifier(max_iter=8).fit(rows, rows[:, 0] * rows[:, 1] > 0)
    session = open_session(to_onnx({"long": fitted}, {"long": Levels(alarm=1.5)}))
    other = rows[::-1] * np.float32(0.9)

    (output,) = session.run(None, {"long": other})

    assert output[:, 0] == pytest.approx(fitted.decision_function(other) - 1.5, abs=1e-5)


def test_rates_are_over_covered_time_counted_once():
    found = [Span(100, 30), Span(900, 10), Span(9000, 80)]
    figures = burden.burden_of(found, [Span(0, 3600), Span(1800, 3600)], [Span(0, 21_600)])

    assert (figures.count, figures.median_s, figures.longest_s) == (3, 30, 80)
    assert (figures.observed_s, figures.screened_s) == (5480, 16_120)
    assert (figures.per_day, figures.share_of_time) == (12, 120 / 21_600)
    assert burden.burden_of(found[:1], [Span(0, 600)], []).per_day is None
    assert burden.burden_of([], [], []).count is None


def test_hours_of_the_day_wrap_at_midnight():
    night = Span(23.5 * 3600, 2 * 3600)
    assert burden.seconds_by_hour([night]) == [3600, 1800, *[0] * 21, 1800]
    assert burden.onsets_by_hour([night, Span(-60, 5)])[23] == 2


def test_diary_matches_as_many_as_it_can_and_says_when_it_cannot_know():
    found = [Span(1000, 20), Span(1400, 20)]
    entries = [Span(400, 1200), Span(900, 200), Span(950, 100), Span(4500, 1000)]

    matches = burden.match_diary(entries, found, [Span(0, 5000)])

    assert [(x.outcome, x.seizure) for x in matches] == [
        ("matched", 1),
        ("matched", 0),
        ("not found", None),
        ("not covered", None),
    ]
