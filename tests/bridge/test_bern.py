import struct
import zlib

import numpy as np
import pytest

from signal_engine.core.errors import InputError
from signal_engine.core.recording import Annotation
from tests.bridge.probes import peak_memory, warns
from tests.bridge.scoring_files import bern


@pytest.mark.parametrize("compressed", [False, True])
def test_signals_and_the_episodes_of_each_side_are_read(read, compressed):
    recording = read(bern(compressed=compressed, E2=np.arange(1000, dtype=np.int16)[:, None]))

    assert [
        (each.label, each.role, each.rate_hz, each.samples[4:5][0]) for each in recording.channels
    ] == [
        ("eeg_O1", "eeg", 200, 2),
        ("eeg_O2", "eeg", 200, 3),
        ("E1", "eog", 200, 4),
        ("E2", "eog", 200, 4),
    ]
    assert recording.annotations == (
        Annotation(1, 2, "microsleep", channels=("eeg_O1", "eeg_O2")),
        Annotation(4, 0.5, "drowsiness", channels=("eeg_O2",)),
    )
    assert recording.warnings == ()


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"fs": None}, "200 Hz of its layout"),
        ({"E1": None}, "lacks E1"),
        ({"labels_O1": np.zeros(900)}, "900 values for 1,000 samples"),
        ({"labels_O1": np.full(1000, np.nan)}, "other than 0 to 3"),
    ],
)
def test_departure_from_the_layout_is_noted(read, change, warning):
    assert warns(read(bern(**change)), warning)


CLAIM = zlib.compress(struct.pack("<II", 14, 4 * 10**9))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (bern(eeg_O1=None, eeg_O2=None), "not a recording in the Bern layout"),
        (bern(fs=-1), "claims -1 Hz"),
        (bern()[:-50], "damaged or cut short"),
        (
            bern()[:128] + struct.pack("<II", 15, len(CLAIM)) + CLAIM,
            "more than 1,000,000,000 bytes",
        ),
        (
            bern(compressed=False).replace(
                struct.pack("<ii", 1, 1000), struct.pack("<ii", 1, 2**30)
            ),
            "damaged",
        ),
        (b"MATLAB 7.3 MAT-file".ljust(600), "Save it with -v7"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusal_names_the_cause_and_allocates_no_claim(read, content, cause):
    with peak_memory() as peak, pytest.raises(InputError, match=cause):
        read(content)
    assert peak.bytes < 10**6
