import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from device_bridge.store import SignalStore, build_store, writer
from signal_engine.core.recording import Channel, Recording, Role, Segment, Span

LENGTH = 300_001


def stored(folder, values, segments=None):
    segments = segments or (Segment(0, 0, len(values)),)
    channel = Channel("Cz", Role.EEG, "uV", 100.0, values, segments)
    build_store(Recording((channel,)), folder / "store")
    return SignalStore(folder / "store")


def test_samples_come_back_unchanged_across_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "_PIECE_SAMPLES", 2**16)
    values = np.random.default_rng(0).normal(size=LENGTH).astype(np.float32)
    values[1000:1100] = np.nan
    store = stored(tmp_path, values)

    np.testing.assert_array_equal(store.recording.channels[0].samples[:], values)
    (overview,) = store.trace(0, Span(0, 3001), columns=20)
    assert (overview.values.min(), overview.values.max()) == (np.nanmin(values), np.nanmax(values))


@pytest.mark.parametrize("duration_s", [2, 60, 400, 2900])
@pytest.mark.parametrize("columns", [3, 800])
@pytest.mark.parametrize("place", [0, 0.5, 1])
def test_one_sample_spike_shows_at_every_zoom(tmp_path, duration_s, columns, place):
    window = Span(13.37, duration_s)
    spike = 1337 + round(place * (duration_s * 100 - 1))
    values = np.zeros(LENGTH)
    values[spike] = 500

    (piece,) = stored(tmp_path, values).trace(0, window, columns)

    highs = piece.values if piece.values.ndim == 1 else piece.values[:, 1]
    assert highs.max() == 500
    assert len(highs) <= 8 * columns
    assert abs(piece.onset_s + highs.argmax() * piece.step_s - spike / 100) <= 2 * piece.step_s


def test_nothing_is_drawn_across_a_gap(tmp_path):
    values = np.r_[np.ones(100_003), -np.ones(100_000)]
    store = stored(tmp_path, values, (Segment(0, 0, 100_003), Segment(5000, 100_003, 100_000)))

    before, after = store.trace(0, Span(0, 6000), columns=100)

    assert set(before.values.flat) == {1}
    assert set(after.values.flat) == {-1}
    assert after.onset_s >= 5000
    assert store.trace(0, Span(2000, 30), columns=100) == []


def test_many_tiny_gaps_are_drawn_in_few_pieces_and_in_their_place(tmp_path):
    segments = tuple(Segment(1.01 * index, 100 * index, 100) for index in range(3000))
    values = np.zeros(300_000)
    values[-50] = 500
    store = stored(tmp_path, values, segments)

    pieces = store.trace(0, Span(0, 3030), columns=1000)

    assert len(pieces) <= 11
    spike_s = pieces[-1].onset_s + pieces[-1].values[:, 1].argmax() * pieces[-1].step_s
    assert spike_s == pytest.approx(3029.5, abs=3 * 3.03)
    assert len(store.trace(0, Span(0, 10), columns=1000)) == 10


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    lengths=st.lists(st.integers(1, 70_000), min_size=1, max_size=4),
    part=st.slices(200_000).filter(lambda part: (part.step or 1) > 0),
)
def test_any_slice_of_any_segments_comes_back(tmp_path_factory, lengths, part):
    values = np.random.default_rng(sum(lengths)).normal(size=sum(lengths)).astype(np.float32)
    segments = tuple(Segment(1000.0 * i, sum(lengths[:i]), n) for i, n in enumerate(lengths))

    (channel,) = stored(tmp_path_factory.mktemp("s"), values, segments).recording.channels

    assert channel.segments == segments
    np.testing.assert_array_equal(channel.samples[part], values[part])


def test_interrupted_build_leaves_nothing(tmp_path):
    def stop(_share):
        raise KeyboardInterrupt

    channel = Channel.from_array(np.ones(10), rate_hz=1, label="Cz", role=Role.EEG)
    with pytest.raises(KeyboardInterrupt):
        build_store(Recording((channel,)), tmp_path / "store", stop)
    assert list(tmp_path.iterdir()) == []


def test_second_build_keeps_the_first(tmp_path):
    stored(tmp_path, np.ones(10))
    assert stored(tmp_path, np.zeros(10)).recording.channels[0].samples[:].sum() == 10
