import json
from dataclasses import replace

import numpy as np
import onnx
import pytest

from signal_engine import Annotation, Evidence, InputError, shipped_model
from signal_engine.core.model_card import Dataset
from signal_engine.patterns import energy
from signal_engine.patterns.cepstra import Bands, cepstra_of
from signal_engine.patterns.device import Fate
from signal_engine.patterns.gate import EnergyGate
from signal_engine.patterns.kinds import patterns_of
from signal_engine.patterns.learning import learn, network
from signal_engine.patterns.learning.examples import PATTERNS, Examples, window_states
from signal_engine.patterns.learning.int8 import to_int8_onnx
from signal_engine.patterns.learning.smote import balanced
from signal_engine.patterns.recogniser import Recogniser
from signal_engine.pros import PROFILES, Device, Pattern, Profile, Rule, find_patterns
from tests.monitoring import altered, monitoring

SOURCE = learn.Source(Dataset("D", "", "", ""), is_simulated=False, fingerprints=())


@pytest.mark.parametrize("pattern", list(Pattern))
def test_each_recogniser_is_tiny_int8_and_says_what_it_has_seen(pattern):
    model = shipped_model(pattern.model_name)
    tensors = onnx.load_from_string(model.weights).graph.initializer
    weights = sum(len(x.raw_data) for x in tensors if x.data_type == onnx.TensorProto.INT8)

    assert 2500 < weights < 3500
    assert len(model.weights) < 8000
    assert Recogniser(model.weights).pattern is pattern
    is_real = pattern is Pattern.ICTL
    assert model.card.evidence is (Evidence.THIS_TASK if is_real else Evidence.SIMULATION)


@pytest.mark.parametrize("pattern", ["tcsz", "absz", "chew", "musc", "ictl"])
def test_a_pattern_is_found_where_it_is_and_hardly_elsewhere(pattern):
    result = find_patterns(monitoring(90, ((30, 30, pattern),)))

    found = [x for x in result.events if x.label == pattern and x.channels == ("EEG F7-T3",)]
    inside_s = sum(each.overlap_s(Annotation(30, 30, "")) for each in found)
    assert inside_s >= 21
    assert sum(each.duration_s for each in found) - inside_s <= 9


def test_cepstra_ignore_an_offset_and_with_the_low_bands_mains():
    window = np.random.default_rng(0).normal(0, 10, (1, 1500))
    spoilt = window + 500 + 300 * np.sin(2 * np.pi * 50.03 * np.arange(1500) / 500)

    assert cepstra_of(window).shape == (1, 10, 22)
    assert cepstra_of(spoilt) == pytest.approx(cepstra_of(window), abs=0.1)
    assert (
        np.abs(cepstra_of(spoilt, Bands.PUBLISHED) - cepstra_of(window, Bands.PUBLISHED)).max() > 1
    )


def test_gate_weighs_the_newest_most_and_patterns_apart():
    gate = EnergyGate(background=1, pattern=0.1)
    assert gate.passes(1e-9)
    for value, has_pattern in ((40, False), (10, False), (500, True)):
        gate.note(value, has_pattern=has_pattern)

    assert (gate.passes(69.9), gate.passes(70.1)) == (False, True)  # (10 + 40 / 2) / 1.5 + 50


def test_priority_sets_the_factor_and_every_subscriber_is_told():
    rules = (Rule(Pattern.ICTL, 0.5, 5, "db2", 2), Rule(Pattern.ABSZ, 0.5, 3, "db2", 1))
    device, seen = Device(Profile("P", rules)), []
    for rule in rules:
        device.subscribe(rule.pattern, seen.append)

    (output,) = device.run(monitoring(60, ((30, 9, "absz"),)).channels[:1])

    during = [each for each in output.packets if each.number == 11]
    assert [(x.pattern, len(x.measured.counts)) for x in during] == [(Pattern.ABSZ, 500)]
    assert {each.pattern for each in seen if each.onset_s == 33} == {Pattern.ABSZ, Pattern.ICTL}
    assert [each.onset_s for each in seen] == sorted(each.onset_s for each in seen)
    with pytest.raises(InputError, match="does not look for chew"):
        device.subscribe(Pattern.CHEW, print)


def test_quiet_flat_and_lost_windows_each_have_their_fate():
    def spoil(values):
        values[6000:6600] *= 0.2
        values[7000:8000] = 3
        values[9000:9300] = values[10_300] = np.nan
        return values

    (output,) = Device().run(altered(monitoring(60, ()), spoil).channels[:1])

    assert output.fates[0, [10, 12, 15]].tolist() == [Fate.GATED, Fate.NO_SIGNAL, Fate.NO_SIGNAL]
    assert output.fates[0, 17] != Fate.NO_SIGNAL  # one lost sample is bridged


def test_hum_is_not_plain_background():
    hum = altered(
        monitoring(30, ()), lambda x: x / 100 + 300 * np.sin(np.pi * np.arange(len(x)) / 2)
    )

    (output,) = Device().run(hum.channels)
    summary = find_patterns(hum).summary

    assert not np.isin(output.fates, (Fate.GATED, Fate.PLAIN)).any()
    assert (summary["scorable_share"], summary["ictl_share"]) == (0, None)


def test_a_file_in_volts_or_counts_or_as_small_as_at_the_ear_is_screened_like_one_in_microvolts():
    recording = monitoring(90, ((30, 15, "absz"),))
    found = []
    for unit, gain in (("uV", 1), ("V", 1e-6), ("uV", 0.05), ("", 4000)):
        channel = replace(altered(recording, lambda x, g=gain: g * x).channels[0], unit=unit)
        result = find_patterns(replace(recording, channels=(channel,)))
        found.append([(x.onset_s, x.duration_s) for x in result.events if x.label == "absz"])

    assert found == [[(30, 15)]] * 4
    assert "not a voltage" in result.warnings[0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 2}, "format version 2"),
        ({"rules": []}, "at least one pattern"),
        ({"codec": "zip"}, "not valid"),
        ({"gate_background": "x"}, "must be a number"),
        ({"name": "a\nb"}, "printable"),
        ({"rule": {"factor": 0.5}}, "factor of TCSZ"),
        ({"rule": {"basis": "db0"}}, "not a wavelet"),
        ({"rule": {"priority": 2}}, "priority of its own"),
        ({"rule": {"pattern": "absz"}}, "only once"),
        ({"rule": {"colour": 1}}, "colour"),
    ],
)
def test_a_bad_profile_is_refused_with_its_cause(change, cause):
    stored = json.loads(json.dumps(PROFILES["published"].to_dict()))
    assert Profile.from_dict(stored) == PROFILES["published"]
    stored["rules"][0] |= change.get("rule", {})
    stored |= {key: value for key, value in change.items() if key != "rule"}

    with pytest.raises(InputError, match=cause):
        Profile.from_json(json.dumps(stored).encode())


def test_energy_model_gives_the_thesis_worked_example():
    """One recogniser, a tenth of the windows sent at 4×: 4.6 mJ a window, or 3.9 with scaling."""
    work = energy.Workload(3000, 1000, 1, 100, sent_bytes=100 * 750)
    fixed, scaled = (
        3 * (work.processing_mw(each) + work.radio_mw)
        for each in (energy.FIXED_VOLTAGE, energy.SCALED_VOLTAGE)
    )
    assert (fixed, scaled) == pytest.approx((4.6, 3.9), abs=0.11)
    assert energy.battery_life_h(500, 146) == pytest.approx(12.7, abs=0.05)


@pytest.mark.parametrize(
    ("label", "patterns"),
    [
        ("TCSZ", "tcsz ictl"),
        ("sz_gen_nm_typical", "absz ictl"),
        ("fnsz", "spsw ictl"),
        ("focal seizure", "ictl"),
        ("eyem_musc", "eyem musc"),
        ("spikes", "spsw"),
        ("bckg", ""),
        ("preictal", ""),
    ],
)
def test_labels_name_their_patterns(label, patterns):
    assert patterns_of(label) == set(patterns.split())


def test_doubtful_windows_are_neither_class():
    marks = [
        Annotation(2, 7, "seizure"),
        Annotation(13, 0.1, "spike", channels=("A",)),
        Annotation(15, 3, "chew", channels=("B",)),
    ]
    states = dict(zip(PATTERNS, window_states(marks, "A", 7).T.tolist(), strict=True))

    assert states[Pattern.ICTL] == [-1, 1, 1, 0, 0, 0, 0]
    assert states[Pattern.SPSW] == [-1, -1, -1, 0, 1, 0, 0]
    assert states[Pattern.CHEW] == [0, 0, 0, 0, 0, -1, 0]


def test_gradients_are_the_slopes_of_the_loss():
    random = np.random.default_rng(0)
    layers = [x + random.normal(0, 0.1, x.shape) for x in network.first_layers(random)]
    cepstra, truth = random.normal(size=(4, 10, 22)), np.array([True, False, True, False])
    fitted = network.Network(np.zeros(10), np.ones(10), layers)

    def loss():
        return np.logaddexp(0, np.where(truth, -1, 1) * fitted.log_odds(cepstra)).mean()

    slopes = network.gradients(layers, fitted.standardised(cepstra), truth, 1)
    for layer, slope in zip(layers, slopes, strict=True):
        step, before = 1e-7 * random.normal(size=layer.shape), loss()
        layer += step
        assert loss() - before == pytest.approx((slope * step).sum(), rel=1e-3)


def examples(subject_count, is_learnable):
    """Each subject is easy to know again; the pattern is easy to see only if `is_learnable`."""
    random = np.random.default_rng(0)
    subjects = np.repeat(np.arange(subject_count), 40)
    shown = np.arange(len(subjects)) % 4 == 0 if is_learnable else subjects % 2 == 0
    cepstra = (
        random.normal(size=(len(subjects), 10, 22)) + random.normal(size=(99, 10, 1))[subjects]
    )
    cepstra[shown, 3:6, ::2] += 6 * is_learnable
    states = np.outer(shown, np.array(PATTERNS) == Pattern.CHEW).astype(np.int8)
    return Examples(
        cepstra.astype(np.float32), random.random(len(shown)), states, subjects.astype(str)
    )


def test_int8_file_agrees_with_the_network_it_came_from():
    made = examples(2, is_learnable=True)
    fitted = network.fit_network(made.cepstra, made.truth(Pattern.CHEW) == 1, steps=40)
    probabilities = Recogniser(to_int8_onnx(fitted, Pattern.CHEW, Bands.LOW)).run(made.cepstra)

    assert probabilities == pytest.approx(
        1 / (1 + np.exp(-fitted.log_odds(made.cepstra))), abs=0.02
    )
    assert np.ptp(probabilities) > 0.5


def test_smote_evens_the_classes_from_between_the_rare_ones():
    made = examples(2, is_learnable=True)
    shown = made.truth(Pattern.CHEW) == 1
    cepstra, labels = balanced(made.cepstra, shown)

    assert (labels.mean(), len(labels)) == (0.5, 120)
    assert (cepstra[labels] <= made.cepstra[shown].max(axis=0) + 1e-5).all()
    assert 20 < len(np.unique(cepstra[labels], axis=0)) < 60


def test_figures_come_from_unseen_subjects(monkeypatch):
    """Labels that go with the subject can be learned by heart, which must not pay."""
    monkeypatch.setattr(learn, "STEPS", 50)
    real, memorised, alone = (
        learn.learn_pattern(examples(*each), Pattern.CHEW, SOURCE).card
        for each in ((6, True), (20, False), (1, True))
    )
    assert (real.evidence, real.figures[0].value > 0.95) == (Evidence.THIS_TASK, True)
    assert memorised.figures[0].value < 0.75
    assert (alone.evidence, alone.figures) == (Evidence.NONE, ())
    with pytest.raises(InputError, match="MUSC needs 10 windows with the pattern"):
        learn.learn_pattern(examples(1, True), Pattern.MUSC, SOURCE)
