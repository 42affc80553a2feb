import numpy as np
import pytest
from scipy import signal

from signal_engine.preprocessing import (
    band,
    frames_by_second,
    power_spectra,
    runs_of,
    whole_seconds,
)
from tests.engine.synthetic_eeg import RATE_HZ, WatchedSamples, channel, eeg, with_gap


def frames_of(source, **options):
    """Each frame by the second that it stands for."""
    return {
        piece.first_second + row: frame
        for piece in frames_by_second(source, **options)
        for row, frame in enumerate(piece.samples)
    }


@pytest.mark.parametrize("rate_hz", [50, 83.333, 250, 511.7])
def test_frames_stay_centred_on_their_second_at_any_rate(rate_hz):
    clock_s = np.arange(int(600 * rate_hz)) / rate_hz
    frames = frames_of(channel(clock_s, rate_hz=rate_hz))

    assert list(frames) == list(range(600))
    centres_s = [frames[second].mean() for second in range(1, 599)]
    np.testing.assert_allclose(centres_s, np.arange(1, 599) + 0.5, atol=1.01 / rate_hz)


def test_no_frame_or_read_crosses_a_gap():
    samples = WatchedSamples(np.repeat([1.0, 2.0], [1050, 1000]))
    frames = frames_of(with_gap(samples, at_s=10.5, gap_s=4))

    assert list(frames) == [*range(10), *range(15, 25)]
    assert all(np.ptp(frame) == 0 for frame in frames.values())
    assert not any(read.start < 1050 < read.stop for read in samples.reads)


def test_segments_that_abut_are_one_stretch():
    values = eeg(20)

    np.testing.assert_equal(frames_of(with_gap(values, 10.5, 0)), frames_of(channel(values)))


def test_a_segment_shorter_than_a_frame_gives_none():
    assert min(frames_of(with_gap(eeg(20), at_s=1.5, gap_s=3.5))) == 5


@pytest.mark.parametrize("piece_samples", [1, 333, 1000])
def test_piece_size_bounds_each_read_and_changes_nothing(piece_samples):
    samples = WatchedSamples(eeg(60))
    source = with_gap(samples, 20.25, 3)
    in_pieces = frames_of(source, piece_samples=piece_samples)

    assert max(read.stop - read.start for read in samples.reads) <= piece_samples + 2 * RATE_HZ
    np.testing.assert_equal(in_pieces, frames_of(source))


def test_spectra_match_scipy():
    frames = eeg(10).reshape(5, -1) + np.linspace(300, 900, 2 * RATE_HZ)
    _, density = signal.periodogram(frames, RATE_HZ, window="hann", detrend="linear")

    np.testing.assert_allclose(power_spectra(frames)[:, 1:-1], density[:, 1:-1] / 2, rtol=1e-6)


def test_a_band_includes_both_edges():
    assert list(np.arange(0, 25, 0.5)[band(4, 5.5)]) == [4, 4.5, 5, 5.5]


def test_runs_reach_both_ends():
    assert runs_of(np.array([1, 1, 0, 0, 1], bool)) == [slice(0, 2), slice(4, 5)]
    assert runs_of(np.zeros(0, bool)) == []


def test_rounding_error_adds_no_second():
    assert [whole_seconds(each) for each in (10 + 1e-9, 10.01)] == [10, 11]
