"""The shipped model has seen the training sets, so checks on those show only that it works."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from signal_engine.core.recording import Channel, Recording, Role
from signal_engine.microsleep import model_card, score_microsleep
from signal_engine.microsleep.layouts import BRIEF, SUSTAINED
from signal_engine.microsleep.model import networks_of
from signal_engine.microsleep.networks import Networks
from signal_engine.microsleep.training import brief_examples, datasets, evaluation, fitting
from signal_engine.microsleep.training import sustained_examples as sustained
from signal_engine.microsleep.training.scorings import Scoring, score_by_model
from signal_engine.microsleep.training.splices import spliced_records
from signal_engine.public_data.credits import BASELINES, DAYTIME, HELD_OUT, RESTING, TABLE


@pytest.fixture(scope="module")
def corpus(shared):
    return datasets.read_corpus(shared / "data")


@pytest.fixture(scope="module")
def held_out(shared):
    return datasets.read_held_out(shared / "data")


def scored(record):
    return Scoring(record, score_microsleep(record.recording).series[0].values)


def with_samples(record, values, rate_hz):
    channel = Channel.from_array(values, rate_hz=rate_hz, label="EEG", role=Role.EEG)
    return replace(record, recording=Recording((channel,)))


def test_the_cards_held_out_figures_are_what_the_public_function_gives(held_out):
    scorings = [scored(record) for record in held_out]
    measured = {name: measure(scorings) for name, measure in evaluation.STAGE_MEASURES.items()}

    stated = [each for each in model_card().figures if each.data.startswith(HELD_OUT)]
    assert measured == pytest.approx({each.measure: each.value for each in stated}, abs=0.005)


def test_real_sleep_recordings_are_scorable(held_out):
    assert min(scored(record).scorable.mean() for record in held_out) > 0.98


@pytest.mark.parametrize(("rate_hz", "least_alike"), [(100, 0.98), (50, 0.95)])
def test_a_rescaled_and_resampled_copy_scores_alike(held_out, rate_hz, least_alike):
    """At 50 Hz the fast bands are lost."""
    for record in held_out:
        channel = record.recording.channels[0]
        new_hz = min(rate_hz, round(channel.rate_hz))
        slow = signal.resample_poly(channel.samples[:], new_hz, round(channel.rate_hz)) * -1e-6
        original = scored(with_samples(record, channel.samples[:], channel.rate_hz))

        assert (
            np.mean(scored(with_samples(record, slow, new_hz)).asleep == original.asleep)
            > least_alike
        )


def test_a_copy_that_starts_asleep_scores_alike(held_out):
    for record in held_out:
        channel = record.recording.channels[0]
        values, rate_hz = channel.samples[:], channel.rate_hz
        whole = scored(with_samples(record, values, rate_hz))
        cropped = scored(with_samples(record, values[round(900 * rate_hz) :], rate_hz))

        assert np.mean(cropped.asleep == whole.asleep[900:]) > 0.9


@pytest.mark.parametrize("source", [DAYTIME, RESTING, BASELINES])
def test_wake_is_scorable_and_raises_few_alarms(corpus, source):
    scorings = [scored(record) for record in corpus.raw if record.source == source]

    assert evaluation.microsleeps_per_hour(scorings) < 2
    assert evaluation.confusion(scorings, ()).specificity > 0.99
    assert min(each.scorable.mean() for each in scorings) > 0.9


def test_n2_spliced_into_wake_is_mostly_found_and_usually_in_place(corpus):
    scorings = [score_by_model(each, networks_of(None)) for each in spliced_records(corpus, "N2")]

    found = evaluation.share_found(scorings)
    assert found > 0.5
    assert evaluation.share_found(scorings, tolerance_s=2) > 0.75 * found


@pytest.mark.parametrize("action", ["blink", "eye_left", "jaw_mov", "jaw_cln", "head"])
def test_recorded_artefacts_added_to_wake_do_not_read_as_sleep(shared, corpus, action):
    """The model has seen this wake, but no recorded artefact. One follows another for 30 s."""
    stored, random = (
        np.load(shared / "data/artefacts-indiana/artefacts.npz"),
        np.random.default_rng(0),
    )
    trials = signal.detrend(stored["x"][stored["label"] == action]) * signal.windows.tukey(
        250, 0.25
    )
    asleep = []
    for record in (each for each in corpus.raw if each.source == RESTING):
        values = record.recording.channels[2].samples[:].copy()
        values[30 * 125 : 60 * 125] += signal.resample_poly(random.choice(trials, 30).ravel(), 1, 2)
        asleep.append(scored(with_samples(record, values, 125)).asleep[30:60])

    assert np.mean(asleep) < 0.05


def test_each_person_is_in_one_fold(corpus):
    folds = fitting.split_subjects(corpus)
    people = {each.subject for each in (*corpus.raw, *corpus.table)}
    sharing = corpus.of_subjects({"SC400"})

    assert sorted(name for fold in folds for name in fold) == sorted(people)
    assert sharing.raw
    assert sharing.table


def test_table_labels_that_may_be_shifted_are_left_out(shared, corpus):
    stored = [np.load(path) for path in (shared / "data" / TABLE).glob("*.npz")]
    checked = sum(str(each["alignment"]) != "unchecked" for each in stored)

    past_onset = [each for each in corpus.table if set(each.stages[each.near_onset.stop :]) - {"?"}]
    assert len(past_onset) == checked


def test_a_small_fit_learns_and_exports_both_networks(corpus, monkeypatch):
    monkeypatch.setattr(brief_examples, "SCENE_COUNT", 150)
    monkeypatch.setattr(sustained, "CROPS_BY_SOURCE", {TABLE: 300})
    monkeypatch.setattr(fitting, "SPOILT_RECORDS_PER_SOURCE", 2)
    model = Networks(fitting.fit_networks(corpus).to_onnx(0.0))

    random = np.random.default_rng(1)
    for name, examples in (
        (BRIEF, brief_examples.brief_examples(corpus, random)),
        (SUSTAINED, sustained.sustained_examples(corpus.table, random)),
    ):
        assert np.mean((model.run(name, examples.features) > 0) == examples.asleep) > 0.75
