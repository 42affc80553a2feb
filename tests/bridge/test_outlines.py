import numpy as np
import pytest

from device_bridge.store import SignalStore, build_store
from device_bridge.store.faults import COLUMNS, fault_shares
from device_bridge.store.outlines import Outliner
from signal_engine import Channel, Recording, Role, Span
from signal_engine.display.derivations import Derivation, Deriver
from signal_engine.display.filters import Band

RATE_HZ = 100
DURATION_S = 10_240
SPIKE_S = 7001.37


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """A spike on a drift; noise that is flat, huge and lost in turn; and a slow channel."""
    spiky, faulty = np.random.default_rng(0).normal(0, 10, (2, DURATION_S * RATE_HZ))
    spiky += np.linspace(0, 3000, len(spiky))
    spiky[round(SPIKE_S * RATE_HZ)] -= 900
    faulty[100_000:200_000] = 3
    faulty[300_000:310_000] *= 30
    faulty[500_000:700_000] = np.nan
    signals = [(spiky, RATE_HZ), (faulty, RATE_HZ), (np.arange(DURATION_S // 64), 1 / 64)]
    channels = (Channel.from_array(x, rate_hz=hz, label="C", role=Role.EEG) for x, hz in signals)
    folder = tmp_path_factory.mktemp("outlines") / "store"
    build_store(Recording(tuple(channels)), folder)
    return SignalStore(folder)


def outline(store, derivation, columns=1000):
    deriver = Deriver(store.recording.channels, [1, 1, 1])
    return Outliner(store, deriver, Span(0, DURATION_S), columns).line(derivation)


@pytest.mark.parametrize("columns", [100, 1000, 4000])
def test_hours_on_one_page_keep_the_spike_and_lose_the_drift(store, columns):
    line = outline(store, Derivation(0, band=Band(0.3, 35)), columns)

    assert np.nanmin(line.values) == pytest.approx(-900, abs=60)
    assert np.nanmax(line.values) < 200
    at_s = line.onset_s + np.nanargmin(line.values) * line.step_s
    assert abs(at_s - SPIKE_S) < 1.5 * DURATION_S / columns


def test_a_spike_in_the_reference_shows_with_its_sign_turned(store):
    line = outline(store, Derivation(1, (0,), Band(0.3, 35)))
    assert np.nanmax(line.values[1300:1450]) == pytest.approx(900, abs=90)


def test_lost_samples_stay_blank_and_a_slow_channel_has_no_holes(store):
    lost, slow = (np.isnan(outline(store, Derivation(at)).values[::2]) for at in (1, 2))
    assert lost[492:680].all()
    assert not lost[:486].any()
    assert not slow[5:990].any()


def test_faults_are_found_where_they_are_and_kept(store):
    shares = fault_shares(store)

    flat, large = (np.flatnonzero(each > 0.5) * DURATION_S / COLUMNS for each in shares[1])
    assert flat.tolist() == [*range(1000, 2000, 10), *range(5000, 7000, 10)]
    assert large.tolist() == list(range(3000, 3100, 10))
    assert not shares[0, 0].any()
    np.testing.assert_array_equal(fault_shares(SignalStore(store.folder)), shares)


def test_a_chunk_that_is_cut_short_is_not_read_as_signal(tmp_path):
    channel = Channel.from_array(np.ones(1000), rate_hz=100, label="C", role=Role.EEG)
    build_store(Recording((channel,)), tmp_path / "store")
    (tmp_path / "store/channel_0/samples/c/0").write_bytes(bytes(400))
    with pytest.raises(OSError, match="damaged"):
        SignalStore(tmp_path / "store").recording.channels[0].samples[:200]
