from dataclasses import replace

import numpy as np
import pytest

from device_bridge import read_recording
from device_bridge.formats.signals import write_derived
from signal_engine import Annotation, Channel, InputError, Recording, Role, Segment
from tests.recordings import START

VALUES = np.r_[np.random.default_rng(0).normal(0, 1e-5, 299), np.nan].astype(np.float32)
WRITTEN = Recording(
    (
        Channel(
            "Ohr «links»",
            Role.MIXED,
            "V",
            250 / 3,
            VALUES,
            (Segment(0.5, 0, 100), Segment(9, 100, 200)),
        ),
        Channel.from_array([1, 2], rate_hz=0.5, label="", role=Role.OTHER),
    ),
    START,
    (Annotation(1, 2, "motion"),),
)


@pytest.fixture
def path(tmp_path):
    write_derived(WRITTEN, tmp_path / "a")
    return tmp_path / "a"


def test_everything_comes_back_exactly(path):
    read = read_recording(path)

    assert (read.start, read.annotations) == (START, WRITTEN.annotations)
    for own, written in zip(read.channels, WRITTEN.channels, strict=True):
        assert vars(replace(own, samples=None)) == vars(replace(written, samples=None))
        np.testing.assert_array_equal(own.samples[1:], written.samples[1:])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda x: x[:-3], "cut short"),
        (lambda x: x[:20], "header is damaged"),
        (lambda x: x[:16] + b"\2" + x[17:], "format version 2"),
        (lambda x: x.replace(b"[9, 100", b"[0, 100"), "header is damaged"),
        (lambda x: x.replace(b"mixed", b"muxed"), "header is damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_refused(path, spoil, cause):
    path.write_bytes(spoil(path.read_bytes()))

    with pytest.raises(InputError, match=cause):
        read_recording(path)
