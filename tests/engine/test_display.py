import numpy as np
import pytest

from signal_engine import Channel, InputError, Role, Segment, Span
from signal_engine.display.derivations import Derivation, Deriver, steps_in
from signal_engine.display.filters import Band
from signal_engine.display.lines import filtered_line
from signal_engine.display.spectra import measure, spectrogram

RATE_HZ = 250
TIMES_S = np.arange(120 * RATE_HZ) / RATE_HZ
SLEEP = Band(0.3, 35)


def sine(frequency_hz, amplitude=1.0):
    return amplitude * np.sin(2 * np.pi * frequency_hz * TIMES_S)


def deriver(*signals, rate_hz=RATE_HZ, scales=None):
    channels = [Channel.from_array(x, rate_hz=rate_hz, label="C", role=Role.EEG) for x in signals]
    return Deriver(channels, scales or [1] * len(signals))


def read(source, band=SLEEP, onset_s=30, duration_s=60, references=()):
    steps = steps_in(Span(onset_s, duration_s), RATE_HZ)
    return source.read(Derivation(0, references, band), steps)[:-1]


@pytest.mark.parametrize(
    ("band", "frequency_hz", "gain"),
    [
        (SLEEP, 0.3, 0.707),
        (SLEEP, 35, 0.707),
        (SLEEP, 8, 1),
        (Band(10, 0), 10, 0.707),
        (Band(0, 100), 100, 0.707),
        (Band(notch_hz=50), 50, 0),
        (Band(notch_hz=50), 100, 0),
        (Band(notch_hz=60), 60, 0),
        (Band(notch_hz=60), 50, 1),
        (Band(0, 200), 110, 1),
    ],
)
def test_corners_are_3_db_down_and_no_wave_is_shifted(band, frequency_hz, gain):
    wave = sine(frequency_hz)
    shown = read(deriver(wave), band)
    np.testing.assert_allclose(shown, gain * wave[30 * RATE_HZ : 90 * RATE_HZ], atol=0.015)


@pytest.mark.parametrize("band", [SLEEP, Band(0.05, 70, 50), Band(10, 100, 60)])
def test_pages_join_without_a_seam_despite_offset_drift_and_losses(band):
    signal = (
        np.random.default_rng(0).normal(0, 20, len(TIMES_S)) + 1e5 + 50 * TIMES_S + sine(50, 300)
    )
    signal[7490:7505] = signal[14_000:14_900] = np.nan
    source = deriver(signal)

    pages = np.concatenate([read(source, band, onset_s, 10) for onset_s in range(0, 120, 10)])

    np.testing.assert_allclose(pages, read(source, band, 0, 120), atol=0.02)
    np.testing.assert_array_equal(np.isnan(pages), np.isnan(signal))


def test_a_gap_lets_nothing_across_and_its_edges_do_not_ring():
    samples = np.r_[sine(10, 20)[:5000] + 8000, sine(10, 20)[:5000] - 8000]
    segments = (Segment(0, 0, 5000), Segment(25, 5000, 5000))
    source = Deriver([Channel("C", Role.EEG, "uV", RATE_HZ, samples, segments)], [1])

    shown = read(source, onset_s=0, duration_s=45)

    assert np.flatnonzero(np.isnan(shown)).tolist() == list(range(5000, 6250))
    assert 19 < np.nanmax(np.abs(shown)) < 22


@pytest.mark.parametrize("columns", [7, 300, 1999, 8000])
def test_a_spike_of_one_sample_survives_any_width_in_its_place(columns):
    signal = np.zeros(len(TIMES_S))
    signal[[10_001, 10_002]] = -700, 400

    line = filtered_line(deriver(signal), Derivation(0), Span(0, 120), columns)

    lowest, highest = np.nanargmin(line.values), np.nanargmax(line.values)
    assert (line.values[lowest], line.values[highest]) == (-700, 400)
    assert lowest < highest
    assert abs(line.onset_s + lowest * line.step_s - 40.004) <= 120 / columns
    assert len(line.values) < 4 * columns + 8


def test_references_are_subtracted_in_common_units():
    source = deriver(sine(10, 30) + sine(3, 100), sine(3, 0.05), sine(3, 150), scales=[1, 1000, 1])
    expected = sine(10, 30)[30 * RATE_HZ : 90 * RATE_HZ]
    np.testing.assert_allclose(read(source, Band(), references=(1, 2)), expected, atol=1e-9)


def test_a_reference_at_another_rate_is_refused():
    channels = [*deriver(sine(1)).channels, *deriver(sine(1), rate_hz=100).channels]
    with pytest.raises(InputError, match="rates differ"):
        read(Deriver(channels, [1, 1]), references=(1,))


@pytest.mark.parametrize("repeats", [1, 80])
def test_spectrogram_shows_alpha_giving_way_to_theta_where_it_does(repeats):
    halves = (np.tile(sine(frequency_hz, 20), repeats) for frequency_hz in (10, 5))
    source = deriver(np.concatenate(list(halves)))

    image = spectrogram(source, Derivation(0), Span(0, 240 * repeats))

    peaks_hz = np.nan_to_num(image.decibels, nan=-999).argmax(axis=1) * image.bin_hz
    assert set(peaks_hz[2:119]) == {10}
    assert set(peaks_hz[121:-2]) == {5}
    assert image.is_sampled == (repeats > 1)
    assert (10 ** (image.decibels[50] / 10)).sum() * image.bin_hz == pytest.approx(200, rel=0.01)


def test_ruler_measures_the_filtered_wave():
    source = deriver(sine(9.3, 25) + 5000 + sine(50, 200))
    found = measure(source, Derivation(0, band=Band(0.3, 70, 50)), Span(40, 2))
    assert found.peak_to_peak == pytest.approx(50, abs=0.5)
    assert found.rms == pytest.approx(25 / 2**0.5, abs=0.3)
    assert found.peak_hz == pytest.approx(9.3, abs=0.06)


def test_ruler_gives_no_frequency_for_a_flat_line_and_nothing_outside_the_recording():
    source = deriver(np.full(1000, 7.0))
    assert measure(source, Derivation(0), Span(1, 2)).peak_hz is None
    with pytest.raises(InputError, match="Nothing was recorded"):
        measure(source, Derivation(0), Span(10, 2))


def test_spectrogram_runs_on_through_a_dropped_packet_but_not_through_a_gap():
    signal = sine(10)
    signal[::200] = signal[15_000:17_500] = np.nan
    image = spectrogram(deriver(signal), Derivation(0), Span(10, 100))
    blank_s = 10 + np.flatnonzero(np.isnan(image.decibels[:, 20])) * 100 / len(image.decibels)
    assert (round(blank_s[0]), round(blank_s[-1])) == (59, 70)
