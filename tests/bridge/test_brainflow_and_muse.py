from datetime import timedelta

import numpy as np
import pytest

from signal_engine.core.errors import InputError
from signal_engine.core.recording import Role
from tests.bridge.probes import events, gaps_in_samples, question_of, warns
from tests.bridge.text_files import START, START_UNIX_S, brainflow, exg, lines, mind_monitor


@pytest.mark.parametrize(
    ("width", "rate_hz", "channels"),
    [(24, 250, 8), (24, 1000, 8), (32, 125, 16), (32, 250, 16), (15, 200, 4)],
)
@pytest.mark.parametrize("separator", ["\t", ","])
def test_brainflow_board_follows_from_width_and_timestamps(
    read, width, rate_hz, channels, separator
):
    recording = read(brainflow([*range(80), *range(83, 150)], width, rate_hz, separator))

    assert [each.rate_hz for each in recording.channels] == [rate_hz] * channels
    assert gaps_in_samples(recording) == [(80, 3)]
    assert events(recording) == [(50 / rate_hz, 0, "2")]
    assert recording.start == START - timedelta(hours=1)
    assert warns(recording, "UTC")
    assert warns(recording, "inferred")


def test_brainflow_saved_through_a_data_frame_has_numbers_for_names(read):
    content = lines([range(24)]) + brainflow(range(1, 100), separator=",")
    assert read(content).channels[0].samples[:2].tolist() == [1, 2]


def test_decimal_commas_are_read_between_tabs_and_refused_between_commas(read):
    content = brainflow(range(100)).replace(".", ",")

    assert read(content).channels[1].samples[:2].tolist() == [0.25, 1.25]
    with pytest.raises(
        InputError, match="Line 1: commas both separate the cells and mark decimals"
    ):
        read(content.replace("\t", ","))


def test_brainflow_asks_what_width_and_timestamps_leave_open(read):
    other_board, odd_rate = brainflow(range(100), width=12), brainflow(range(100), rate_hz=60)

    assert question_of(read, other_board).key == "exg_channels"
    assert "can hold" in question_of(read, other_board, exg_channels="40").text
    assert len(read(other_board, exg_channels="4").channels) == 4
    assert question_of(read, odd_rate).key == "rate_hz"


def test_mind_monitor_has_short_rows_and_events_without_samples(read):
    recording = read(mind_monitor([*range(1200), *range(2400, 3600)]))

    assert [(each.label, each.role, each.rate_hz) for each in recording.channels] == [
        (f"RAW_{site}", Role.EEG, 256) for site in ("TP9", "AF7", "AF8", "TP10")
    ]
    assert recording.channels[0].samples[119:122].tolist() == [119, 120, 121]
    assert events(recording) == [(120 / 256, 0, "/muse/elements/blink")]
    assert gaps_in_samples(recording) == [(1200, 1200)]
    assert recording.start == START


def test_mind_monitor_at_one_row_a_second_is_not_eeg(read):
    recording = read(mind_monitor(range(30), rate_hz=1, packet=1))

    assert {each.role for each in recording.channels} == {Role.OTHER}
    assert warns(recording, "not usable EEG")


def test_muse_lsl_keeps_row_order_when_timestamps_step_back(read):
    jitter_s = np.repeat(np.random.default_rng(1).uniform(0, 0.04, 100), 12)
    rows = [
        [f"{START_UNIX_S + index / 256 + jitter_s[index]:.3f}", *exg(index, 5), int(index == 512)]
        for index in range(1200)
    ]
    recording = read("timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0\n" + lines(rows))

    assert recording.channels[0].samples[:].tolist() == list(range(1200))
    assert (recording.channels[4].unit, recording.channels[4].rate_hz) == ("uV", 256)
    assert (events(recording), recording.gaps) == ([(2, 0, "1")], ())
