"""The wire protocol, and files of its frames."""

import json
import random
import re
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from device_bridge import read_recording
from device_bridge.formats.wire import messages
from device_bridge.formats.wire.description import Description, Encoding, Group, Lead
from device_bridge.formats.wire.drift import host_s_per_device_s
from device_bridge.formats.wire.frames import SYNC, Decoder, Frame, Kind, frames_in
from device_bridge.formats.wire.recent import Recent
from device_bridge.formats.wire.samples import sample_frames, values_of
from device_bridge.simulators.devices.radio import Air, as_captured
from signal_engine import InputError, Role
from signal_engine.core.recording import Annotation, Delivery, Span
from tests.conftest import REPOSITORY
from tests.streams import assert_same_samples, frames_of, read_frames, simulated

PAIR = Group(100, Encoding.I16, (Lead("A", Role.EEG, "uV", 0.5), Lead("B", Role.EEG, "uV", 0.5)))


def test_the_specifications_example_reads_as_it_says():
    text = (REPOSITORY / "docs/wire-protocol.md").read_text()
    (frame,) = frames_in(bytes.fromhex(re.search(r"```hex(.*?)```", text, re.DOTALL)[1]))

    assert (frame.kind, frame.boot, frame.sequence, frame.time_s) == (Kind.SAMPLES, 7, 3, 1.5)
    assert values_of(frame, PAIR).tolist() == [[50, -1], [100, -2]]


@settings(max_examples=150, deadline=None)
@given(st.data())
def test_damage_loses_only_the_frames_it_touches_however_the_bytes_arrive(data):
    sent = [Frame(Kind.NOTE, SYNC * x, 10 * x, x, 7) for x in range(12)]
    hit = data.draw(st.sets(st.integers(0, 10), max_size=4))
    line = b""
    for at, frame in enumerate(sent):
        own = bytearray(bytes(frame))
        if at in hit:
            place = data.draw(st.integers(0, len(own) - 1))
            own[place : place + data.draw(st.integers(1, 3))] = bytes([own[place] ^ 1])
        line += data.draw(st.sampled_from([b"", SYNC, SYNC[:2], b"\xff" * 40])) + own
    size, decoder = data.draw(st.integers(1, 300)), Decoder()

    arrived = [x for at in range(0, len(line), size) for x in decoder.feed(line[at : at + size])]

    assert arrived == frames_in(line) == [x for at, x in enumerate(sent) if at not in hit]
    assert decoder.skipped_bytes == len(line) - sum(each.size_bytes for each in arrived)


@pytest.mark.parametrize(("encoding", "largest"), [("i16", 2**15), ("i24", 2**23), ("f32", 2**20)])
def test_gain_is_undone_wherever_it_changes(encoding, largest):
    group = Group(100, Encoding(encoding), PAIR.channels)
    counts = np.array([[largest - 1, -largest]] * 25)
    gains = np.ones((25, 2))
    gains[3:, 0], gains[17:, 1] = 8, 24

    values = np.vstack([values_of(x, group) for x in sample_frames(0, group, 0, counts, gains)])

    np.testing.assert_allclose(values, 0.5 * counts / gains, rtol=1e-6)


def test_repeats_and_disorder_change_nothing(tmp_path):
    frames = frames_of(simulated())
    jumbled = random.Random(0).sample(frames + frames[::3], len(frames) + len(frames[::3]))

    assert_same_samples(read_frames(tmp_path / "a", jumbled), read_frames(tmp_path / "b", frames))


def test_lost_frames_become_gaps_and_the_rest_keeps_its_time(tmp_path):
    frames = frames_of(simulated("eog"))
    whole = read_frames(tmp_path / "a", frames).channels[0]
    kept = [x for x in frames if not (x.kind == Kind.SAMPLES and 5 <= x.time_s < 7)]

    recording = read_frames(tmp_path / "b", [b"\0noise", *kept])

    assert recording.gaps == (Span(5, 2),)
    np.testing.assert_array_equal(recording.channels[0].samples[1000:], whole.samples[1400:])
    assert "20 frame(s) never arrived" in " ".join(recording.warnings)
    assert "6 bytes are damaged" in " ".join(recording.warnings)


def test_a_late_start_is_placed_by_the_wall_clock(tmp_path):
    late = [x for x in frames_of(simulated("eog")) if x.time_s >= 8]
    note = messages.note_frame(Annotation(11, 2, "Lights off"))._replace(boot=7, sequence=999)
    start = messages.start_frame(10, datetime(2026, 3, 2, 9))

    recording = read_frames(tmp_path / "a", [*late, note, start])

    assert (recording.start, recording.duration_s) == (datetime(2026, 3, 2, 8, 59, 58), 12)
    assert recording.annotations == (Annotation(3, 2, "Lights off"),)


@pytest.mark.parametrize("ppm", [-40, 0, 300])
def test_drift_is_found_through_late_frames_and_an_outage(ppm):
    device_s = np.arange(0, 3600, 5.0)
    late_s = np.random.default_rng(0).exponential(0.03, len(device_s)) + 20 * (
        abs(device_s - 900) < 200
    )
    scale = host_s_per_device_s(
        list(zip(device_s, 1e9 + device_s / (1 + ppm / 1e6) + late_s, strict=True))
    )

    assert (1 / scale - 1) * 1e6 == pytest.approx(ppm, abs=1)


def test_no_drift_is_claimed_from_a_short_or_hurried_stream():
    assert host_s_per_device_s([(x, x) for x in range(60)]) is None
    assert host_s_per_device_s([(x, x / 10) for x in range(600)]) is None


@pytest.mark.parametrize(
    ("ppm", "rate_hz", "words"), [(2000, 200.4, "are corrected"), (200, 200, "not corrected")]
)
def test_drift_is_corrected_only_where_it_matters(tmp_path, ppm, rate_hz, words):
    sent = as_captured(simulated("eog", 150).transmission, Air(drift_ppm=ppm), seed=0)
    recording = read_frames(tmp_path / "a", sent)

    assert recording.channels[0].rate_hz == pytest.approx(rate_hz, abs=0.005)
    assert words in recording.warnings[-1]


def test_a_pros_stream_that_is_joined_late_starts_there(tmp_path):
    frames = frames_of(simulated("pros", 66))
    whole, late = (
        read_frames(tmp_path / str(s), [x for x in frames if x.time_s >= s]) for s in (0, 31)
    )

    def absence(recording):
        return next(x for x in recording.recovery.stretches if x.pattern == "absz")

    assert (absence(whole).onset_s, absence(late).onset_s, late.duration_s) == (45, 15, 36)
    assert {x.delivery for x in late.recovery.stretches} == {Delivery.RECOVERED, Delivery.NOT_SENT}


def described(**changes):
    stated = json.loads(Description("D", (PAIR,)).frame().body)
    return Frame(Kind.DESCRIPTION, json.dumps(stated | changes).encode())


@pytest.mark.parametrize(
    ("frames", "cause"),
    [
        ([Frame(Kind.SAMPLES, b"abc")], "No frame that describes"),
        ([described()._replace(version=2)], "version 2"),
        ([described()], "no frame of samples"),
        ([described(), described(model="E")], "several recordings"),
        ([described(), Frame(Kind.END, boot=1), Frame(Kind.END, boot=2)], "several recordings"),
        (
            [described(groups=[{"rate_hz": 0, "encoding": "i16", "channels": [{"label": "A"}]}])],
            "rates",
        ),
        ([described(groups=[{"rate_hz": 9}])], "lacks “channels”"),
        ([described(groups=7)], "not valid"),
        ([Frame(Kind.DESCRIPTION, b"[")], "not valid"),
        (
            [
                described(),
                *(x for at in (0, 10**12) for x in sample_frames(0, PAIR, at, np.ones((2, 2)))),
            ],
            "days",
        ),
    ],
)
def test_refusals_name_the_cause(tmp_path, frames, cause):
    with pytest.raises(InputError, match=cause):
        read_frames(tmp_path / "a", frames)


def test_frames_that_are_intact_but_make_no_sense_are_passed_over(tmp_path):
    odd = [
        Frame(x, body) for x in (2, 3, 4, 5, 77, 129, 130) for body in (b"", b"\xff" * 9, b"[1]")
    ]
    frames = [described(future=1), *sample_frames(0, PAIR, 0, np.ones((50, 2))), *odd]
    recent = Recent(Description("D", (PAIR,)), 60)
    recent.add(frames)
    (path := tmp_path / "a").write_bytes(b"".join(map(bytes, frames)))

    assert read_recording(path).warnings == ("3 frame(s) do not fit the device's description.",)
    values = recent.read(Span(0, 1)).channels[0].samples
    assert (values[:50].tolist(), np.isnan(values[50:]).all()) == ([0.5] * 50, True)
