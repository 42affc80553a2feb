import pytest

from device_bridge import read_recording
from device_bridge.corrections import at_rate
from signal_engine import InputError, Span
from tests.bridge.edf_files import edf_bytes, signal, timed


def read(tmp_path, content):
    (tmp_path / "a.edf").write_bytes(content)
    return read_recording(tmp_path / "a.edf")


def test_gaps_and_annotations_follow_the_rate(tmp_path):
    recording = at_rate(read(tmp_path, timed([0, 10], notes=b"+10\x151\x14Note\x14\0")), 8)
    assert recording.gaps == (Span(0.5, 4.5),)
    assert (recording.annotations[0].onset_s, recording.annotations[0].duration_s) == (5, 0.5)
    assert recording.warnings == ("The rate was corrected from 4 Hz to 8 Hz.",)


def test_slower_channels_keep_their_proportion(tmp_path):
    recording = read(
        tmp_path, edf_bytes([signal(per_record=3), signal(per_record=1)], [[[1, 2, 3], [4]]])
    )
    assert [channel.rate_hz for channel in at_rate(recording, 249).channels] == [249, 83]


@pytest.mark.parametrize("rate_hz", [0, -1, float("nan"), 1e9, 1e-9])
def test_impossible_rate_is_refused(tmp_path, rate_hz):
    with pytest.raises(InputError, match="Hz"):
        at_rate(read(tmp_path, timed([0])), rate_hz)
