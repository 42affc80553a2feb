"""Each source against its real library. Serial is in faults/test_bridge.py."""

import os
import time
import uuid

import bleak
import numpy as np
import pylsl
import pytest

from device_bridge import read_recording
from device_bridge.formats.timing.counter import Counting
from device_bridge.formats.wire.description import Lead
from device_bridge.formats.wire.frames import Kind, frames_in
from device_bridge.formats.wire.messages import Status, receipt_frame
from device_bridge.relay.spool import Spool
from device_bridge.sources import lsl
from device_bridge.sources.bluetooth import NOTIFY_UUID, BluetoothSource
from device_bridge.sources.boards import BoardSource
from device_bridge.sources.framing import Framer
from device_bridge.sources.replay import ReplaySource
from device_bridge.sources.serial_port import SerialSource
from device_bridge.sources.source import SourceLostError
from signal_engine import InputError, Role
from signal_engine.core.recording import Span
from tests.monitoring import monitoring, pros_file
from tests.site import PATIENCE_S
from tests.streams import assert_same_samples, frames_of, read_frames, simulated


def polled(source, until_s=None):
    frames, deadline = [], time.monotonic() + PATIENCE_S
    while not source.is_exhausted and not (until_s and frames and frames[-1].time_s >= until_s):
        assert time.monotonic() < deadline
        frames += source.poll()
    return frames


def test_brainflows_synthetic_board(tmp_path):
    source = BoardSource("synthetic", {})
    source.open()
    frames = polled(source, until_s=1.2)
    source.close()

    recording = read_frames(tmp_path / "a", frames)
    eeg = recording.channels_of(Role.EEG)
    assert (len(eeg), eeg[0].label, eeg[0].rate_hz, recording.gaps) == (16, "EEG Fz", 250, ())
    # The board's second channel is a sine of 10 Hz.
    assert abs(np.fft.rfft(eeg[1].samples[:250]))[1:].argmax() + 1 == 10
    assert "simulated" in recording.warnings[0]
    assert all(0 < Status.read(x).battery <= 1 for x in frames if x.kind == Kind.STATUS)


@pytest.mark.parametrize(
    ("board", "settings", "cause"), [("x", {}, "cyton"), ("cyton", {"port": "x"}, "serial_port")]
)
def test_brainflow_lists_what_it_takes(board, settings, cause):
    with pytest.raises(InputError, match=cause):
        BoardSource(board, settings)


def test_lsl_on_loopback_with_a_pause_in_the_stream(tmp_path):
    name = uuid.uuid4().hex
    source = lsl.LslSource(name)  # first, since it confines this whole process to loopback
    with pytest.raises(SourceLostError, match="No LSL stream"):
        source.open()
    info = pylsl.StreamInfo(name, "EEG", 2, 100, "float32", name)
    info.set_channel_labels(["Left", "EOG"])
    info.set_channel_units(["microvolts"] * 2)
    outlet = pylsl.StreamOutlet(info)
    source.open()
    values = np.random.default_rng(0).normal(size=(300, 2)).astype(np.float32)
    stamps_s = 1000 + np.r_[0:200, 350:450] / 100 + np.random.default_rng(0).uniform(0, 0.003, 300)

    outlet.push_chunk(values, stamps_s.tolist())
    recording = read_frames(tmp_path / "a", polled(source, until_s=4))
    source.close()

    assert [(x.role, x.unit) for x in recording.channels] == [(Role.EEG, "µV"), (Role.EOG, "µV")]
    assert recording.gaps == (Span(2, 1.5),)
    np.testing.assert_array_equal(recording.channels[1].samples[:], values[:, 1])


def test_a_boards_counter_shows_small_losses_and_its_stamps_whole_turns(tmp_path):
    framer = Framer("B", [Lead("A", Role.EEG)], 250, pause_s=1, counting=Counting(256))
    taken = np.r_[0:300, 303:600, 1200:1500]
    stamps_s = np.ceil(taken / 25) / 10  # they arrive in bursts
    parts = np.array_split(np.arange(len(taken)), 7)

    frames = [
        y for x in parts for y in framer.frames(taken[x, None], stamps_s[x], taken[x] % 256.0)
    ]

    segments = read_frames(tmp_path / "a", frames).channels[0].segments
    assert [round(each.onset_s * 250) for each in segments] == [0, 303, 1200]


class Peripheral:
    """Stands in for bleak's client; no radio is here."""

    def __init__(self, address):
        self.is_connected, self.written = False, b""
        Peripheral.last = self

    async def connect(self):
        self.is_connected = True

    async def start_notify(self, characteristic, callback):
        assert characteristic == NOTIFY_UUID
        self.notify = lambda data: callback(None, bytearray(data))

    async def write_gatt_char(self, characteristic, data, response):
        assert len(data) <= 20
        self.written += data


def test_bluetooth_joins_notifications_sends_receipts_and_notices_a_loss(monkeypatch):
    monkeypatch.setattr(bleak, "BleakClient", Peripheral)
    source, frames = BluetoothSource("AA:BB"), frames_of(simulated("eog"))[:20]
    line, receipt = b"".join(map(bytes, frames)), receipt_frame(7, 19, [range(3, 5)])
    source.open()
    for at in range(0, len(line), 20):
        Peripheral.last.notify(line[at : at + 20])
    Peripheral.last.is_connected = False

    assert source.poll() == frames
    source.confirm(receipt)
    assert frames_in(Peripheral.last.written) == [receipt]
    with pytest.raises(SourceLostError, match="out of range"):
        source.poll()


def test_serial_says_when_a_port_is_missing_noisy_or_unplugged(tmp_path):
    with pytest.raises(SourceLostError, match="No such file"):
        SerialSource(str(tmp_path / "none")).open()
    device, port = os.openpty()
    source = SerialSource(os.ttyname(port))
    source.open()
    os.write(device, b"garbled" * 9)

    assert source.poll() == []
    assert "--baud" in source.silence_advice
    os.close(device)
    with pytest.raises(SourceLostError, match="unplugged"):
        polled(source)


def replayed(path, tmp_path):
    source = ReplaySource.of_file(path, {}, Spool(tmp_path / "spool"), speed=1e6)
    source.open()
    return read_frames(tmp_path / "replayed", polled(source))


@pytest.mark.parametrize(
    "name",
    ["edfplusd_two_gaps.edf", "bdfplus_fractional_mixed_rates.bdf", "openbci_v5_daisy_drop.txt"],
)
def test_replay_keeps_every_sample_and_gap(shared, tmp_path, name):
    sent, arrived = (
        read_recording(shared / "formats" / name),
        replayed(shared / "formats" / name, tmp_path),
    )

    by_label = {each.label: each for each in arrived.channels}
    for each in sent.channels:
        np.testing.assert_array_equal(by_label[each.label].samples[:], np.float32(each.samples[:]))
    assert [x.onset_s for x in arrived.gaps] == pytest.approx(
        [x.onset_s for x in sent.gaps], abs=0.01
    )


def test_replay_of_a_pros_file_stays_compressed(tmp_path):
    path = pros_file(tmp_path / "a.pros", monitoring(20, ()), rate_hz=100, factor_for_all=4)
    sent, arrived = read_recording(path), replayed(path, tmp_path)

    assert_same_samples(arrived, sent)
    assert arrived.recovery == sent.recovery
