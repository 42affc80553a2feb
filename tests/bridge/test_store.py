import numpy as np
import pytest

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


def test_typical_swing_ignores_an_artefact(tmp_path):
    values = 20 * np.sin(np.arange(6000) * 2 * np.pi / 20)
    values[3000] = 5000
    assert stored(tmp_path, values).typical_swing(0) == pytest.approx(40)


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
