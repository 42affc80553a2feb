import numpy as np
import pytest

from signal_engine.core.errors import InputError
from tests.bridge.probes import events, gaps_in_samples, question_of, warns
from tests.bridge.text_files import START, openbci, sd_log


def without(lost, count=1200):
    return [index for index in range(count) if index not in lost]


@pytest.mark.parametrize("version", [1, 3, 4, 5, 6])
@pytest.mark.parametrize(("channels", "rate_hz"), [(4, 200), (8, 250), (16, 125)])
def test_trailing_columns_are_never_taken_for_channels(read, version, channels, rate_hz):
    recording = read(openbci(version, range(600), channels, rate_hz))

    assert [each.label for each in recording.channels] == [
        f"EXG Channel {n}" for n in range(channels)
    ]
    assert recording.channels[-1].samples[598:].tolist() == [
        n + (channels - 1) / 4 for n in (598, 599)
    ]
    assert (recording.channels[0].rate_hz, recording.channels[0].unit) == (rate_hz, "uV")
    assert recording.start == (START if version >= 4 else None)
    assert events(recording) == ([(100 / rate_hz, 0, "7")] if version >= 5 else [])
    assert (recording.gaps, recording.warnings) == ((), ())


def test_bunched_and_stalled_arrival_times_do_not_move_samples(read):
    def arrival_s(index):
        return 4.0 if 600 <= index < 1000 else (index // 120 + 1) * 0.48

    recording = read(openbci(5, range(3000), clock=arrival_s))
    assert (recording.gaps, recording.duration_s) == ((), 12)


@pytest.mark.parametrize(
    ("channels", "rate_hz", "counter"),
    [
        (8, 250, lambda index: index % 256),
        (16, 125, lambda index: 2 * index % 256),
        (16, 125, lambda index: (2 * index + 1) % 256),
        (4, 200, lambda index: index % 201),
        (4, 200, lambda index: index % 200 + 1),
        (4, 200, lambda index: index // 2 % 100),
        (4, 200, lambda index: index // 2 % 100 + 101),
    ],
)
@pytest.mark.parametrize("version", [1, 5])
def test_counter_gives_the_lost_samples(read, version, channels, rate_hz, counter):
    content = openbci(
        version, without({*range(50, 56), *range(700, 740)}), channels, rate_hz, counter
    )
    assert gaps_in_samples(read(content)) == [(50, 6), (700, 40)]


@pytest.mark.parametrize("lost", [256, 515])
def test_clock_adds_the_whole_cycles_that_the_counter_cannot_show(read, lost):
    assert gaps_in_samples(read(openbci(4, without(range(300, 300 + lost))))) == [(300, lost)]


def test_pause_has_the_clocks_length_or_is_flagged_as_unknown(read):
    def restarting(index):
        return (index if index < 400 else index - 2900) % 256

    indices = [*range(400), *range(2900, 3300)]
    timed, untimed = (read(openbci(version, indices, counter=restarting)) for version in (3, 1))

    assert gaps_in_samples(timed) == [(400, 2500)]
    assert gaps_in_samples(untimed) == [(400, 1)]
    assert warns(untimed, "unknown")
    assert not warns(timed, "unknown")


@pytest.mark.parametrize("cut", [3, 13, 45, 90])
def test_cut_last_line_spoils_no_sample(read, cut):
    recording = read(openbci(5, range(300))[:-cut])

    assert recording.channels[7].samples[:].tolist() in (
        [n + 1.75 for n in range(m)] for m in (299, 300)
    )
    assert recording.gaps == ()


def test_broken_row_is_a_gap(read):
    content = openbci(4, range(300)).replace("200, 200.00, 200.25, ", "200, ")
    recording = read(content)

    assert gaps_in_samples(recording) == [(200, 1)]
    assert warns(recording, "left out (line 204)")


def test_row_of_zeros_in_place_of_names_is_no_sample(read):
    content = openbci(4, range(1, 50)).replace("Hz\n", "Hz\n" + ",".join(["0.0"] * 14) + "\n")
    assert read(content).channels[0].samples[:2].tolist() == [1, 2]


def test_decimal_commas_are_read_if_a_space_follows_each_separator(read):
    head, _, body = openbci(3, range(300)).partition("Hz\n")
    content = f"{head}Hz\n{body.replace('.', ',')}"

    assert read(content).channels[1].samples[:2].tolist() == [0.25, 1.25]
    with pytest.raises(InputError, match="commas both separate"):
        read(content.replace(", ", ","))


def test_converted_sd_log_asks_for_its_rate(read):
    content = "%OBCI Data Log - 2014\n" + openbci(1, range(300)).partition("Hz\n")[2]

    assert question_of(read, content).key == "rate_hz"
    assert "not a number" in question_of(read, content, rate_hz="fast").text
    assert "above 0" in question_of(read, content, rate_hz="nan").text
    assert read(content, rate_hz="250 Hz").duration_s == 1.2


@pytest.mark.parametrize("channels", [8, 16])
def test_raw_sd_log_is_scaled_and_keeps_its_pauses(read, channels):
    content = sd_log([(7000, 300), (10200, 100)], channels).encode() + b"\xff" * 3_000_000
    recording = read(content, rate_hz="250")

    assert question_of(read, content).key == "rate_hz"
    assert len(recording.channels) == channels
    np.testing.assert_allclose(recording.channels[-1].samples[:3], [0, -0.02235, -0.0447], 1e-3)
    assert gaps_in_samples(recording) == [(300, 500)]
    assert not warns(recording, "damaged")


def test_raw_sd_log_may_be_saved_again_by_an_editor(read):
    content = sd_log([(7000, 300)]).replace("\n", " \r").encode("utf-16")
    assert read(content, rate_hz="250").duration_s == 1.2


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("channels = 8", "channels = 999999999", "more than 1,024 channels"),
        ("channels = 8", "channels = 16", "Line 4: it has 11 values"),
        ("250 Hz", "9999999999 Hz", "claims 1e\\+10 Hz"),
        ("17.50", "1x.50", "Line 21: “1x.50” in column 4"),
    ],
)
def test_refusal_names_the_cause(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(openbci(4, range(50)).replace(old, new))
