"""What holds for every file, whatever its format and however it is damaged."""

import gzip
import json
import os
import random
import re
from math import isfinite
from pathlib import Path

import numpy as np
import pytest

from device_bridge import limits, read_recording
from signal_engine.core.errors import InputError
from tests.bridge import scoring_files, text_files
from tests.bridge import xdf_files as x
from tests.bridge.edf_files import edf_bytes, signal, timed
from tests.bridge.probes import warns

STAMPS_S = np.arange(12) / 100
XDF = x.xdf(
    x.header(1),
    x.marker_header(2),
    x.ramp(1, STAMPS_S),
    x.offset(1, 0, 1),
    x.offset(1, 5, 1),
    x.samples(2, [0.05, None], ["go", "stop"]),
    x.ramp(1, [None] * 3),
)
VALID = {
    "EDF+D": timed([0, 1, 5], notes=b"+1\x14note\x14\0"),
    "BDF": edf_bytes([signal(), signal("Status")], [[[1] * 4] * 2] * 2, bdf=True),
    "XDF": XDF,
    "XDFZ": gzip.compress(XDF, mtime=0),
    "MAT": scoring_files.bern(8, compressed=False),
    "packed MAT": scoring_files.bern(8),
    "OpenBCI 3": text_files.openbci(3, range(8), 4, 200),
    "OpenBCI 4": text_files.openbci(4, range(8)),
    "OpenBCI 6": text_files.openbci(6, range(97, 103), 4, 200),
    "SD log": text_files.sd_log([(7000, 4), (9000, 4)]),
    "BrainFlow": text_files.brainflow(range(47, 53), 15, 200),
    "Mind Monitor": text_files.mind_monitor(range(116, 124), packet=1),
    "CSV": text_files.plain([n / 100 for n in range(14)], extra=[("stim", lambda n: n % 2)]),
    "dated CSV": text_files.plain([text_files.local(n / 10) + "+01:00" for n in range(6)]),
    "SzCORE": scoring_files.SZCORE,
    "TUH": scoring_files.TUH,
    "clock scoring": 'Start;End;Event\n23:59:40;23:59:52;"a;b"\n00:01:00;;c\n',
    "hypnogram": "Epoch,Stage\n1,0\n2,2\n3,5\n",
    "NSRR": scoring_files.nsrr(("Stages|Stages", "Wake|0", 0, 30), ("", "Arousal", 1, 2)),
    "Profusion": '<?xml version="1.0" encoding="UTF-8"?>' + scoring_files.profusion([0, 2, 5]),
}
ANSWERS = {"rate_hz": "250", "start": "23:59:30", "encoding": "cp1252", "decimal_mark": "comma"}
SPLINTERS = [
    *(bytes([each]) for each in b'0189-+.,;:e \t\n"%#<&\0\x08\x14\x7f\xb5\xff'),
    *(b"nan", b"inf", b"1e308", b"1e-320", b"9" * 30, b"\xff" * 8, "²٣".encode()),
]
MUTATIONS = int(os.environ.get("AURICLE_MUTATIONS", "120"))


def mutated(content, chance):
    changed = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 6])):
        at, splinter = chance.randrange(len(changed) + 1), chance.choice(SPLINTERS)
        edit = chance.choices(["overwrite", "insert", "delete", "repeat", "cut"], [10, 3, 3, 2, 1])[
            0
        ]
        if edit == "overwrite":
            changed[at : at + len(splinter)] = splinter
        elif edit == "insert":
            changed[at:at] = splinter
        elif edit == "repeat":
            changed[at:at] = changed[at : at + chance.randrange(200)]
        else:
            del changed[at : at + chance.randrange(30) if edit == "delete" else None]
    return bytes(changed)


def assert_sound(recording):
    texts = [*recording.warnings]
    for channel in recording.channels:
        values = channel.samples[:]
        assert len(values) == sum(part.sample_count for part in channel.segments) > 0
        assert not (np.abs(values) > np.finfo(np.float32).max).any()
        assert 0 < channel.rate_hz <= limits.MAX_RATE_HZ
        reached_s = 0
        for span in map(channel.span_of, channel.segments):
            assert reached_s - 1e-6 <= span.onset_s < span.end_s <= limits.MAX_DURATION_S
            reached_s = span.end_s
        texts += [channel.label, channel.unit]
    for each in (*recording.annotations, *recording.stages):
        assert isfinite(each.end_s + (each.confidence or 0))
        assert each.duration_s >= 0
        texts += [each.label, *each.channels]
    assert isfinite(recording.scored_duration_s or 0)
    assert recording.start is None or recording.start.tzinfo is None
    assert not re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "".join(texts))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", VALID)
def test_damaged_file_is_read_soundly_or_refused_in_one_line(read, name):
    content = VALID[name].encode() if isinstance(VALID[name], str) else VALID[name]
    assert_sound(read(content, **ANSWERS))
    refusals = []
    for seed in range(MUTATIONS):
        try:
            assert_sound(read(mutated(content, random.Random(seed)), **ANSWERS))
        except InputError as refusal:
            refusals.append(str(refusal))
    assert refusals
    assert all(len(each.splitlines()) == 1 and len(each) < 400 for each in refusals)


NOT_RECORDINGS = {
    "prose": "Dear colleague,\nthe visit on 3 May, at 10:30, went well.\nYours, A. B.\n",
    "numbered list": "Agenda\n1. Welcome\n2. Budget, 2024\n3. Other business\n",
    "legacy prose": "Уважаемый коллега,\nвсё хорошо.\n".encode("cp1251"),  # noqa: RUF001
    "source code": Path(random.__file__).read_text(),
    "HTML": "<!DOCTYPE html><html><body><p>1,2,3</p></body></html>",
    "other XML": '<?xml version="1.0"?>\n<notes><a>1</a></notes>',
    "JSON": json.dumps({"values": [1, 2, 3]}, indent=1),
    "JSON numbers": json.dumps(list(range(50)), indent=1),
    "random bytes": random.Random(1).randbytes(5000),
    "zeros": bytes(5000),
    "blank lines": "\n \n\n",
    "one endless line": "a" * 3_000_000,
    "gzip": gzip.compress(b"time,C3\n0,1\n"),
    "names": "Code,Name\nS1,Lee\nS2,Roy\n",
}


@pytest.mark.parametrize("kind", NOT_RECORDINGS)
def test_other_files_are_not_a_recording(read, kind):
    with pytest.raises(InputError, match="not a recording"):
        read(NOT_RECORDINGS[kind])


def test_content_decides_the_format_not_the_name(tmp_path):
    path = tmp_path / "night.edf"
    path.write_bytes(VALID["BDF"])
    assert read_recording(path).format == "BDF"


def test_pipe_is_refused_without_waiting_for_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="pipe"):
        read_recording(tmp_path / "pipe")


def test_file_over_the_size_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr("device_bridge.formats.MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="more than 100 bytes"):
        read(VALID["BDF"])


def test_limits_are_well_above_a_week_of_32_channels():
    week_s = 7 * 86400
    assert min(limits.MAX_DURATION_S / week_s, limits.MAX_CHANNELS / 32) > 10
    assert limits.MAX_FILE_BYTES / (week_s * 32 * 500 * len("-1234.56,")) > 5


def test_too_many_channels_in_a_table_are_refused(read):
    with pytest.raises(InputError, match="more than 1,024 channels"):
        read(text_files.lines([[1.5] * 1100] * 3), rate_hz="1")


def test_labels_and_warnings_are_bounded(read):
    unusable = [signal(f"C{n}", digital=(0, 0)) for n in range(50)]
    recording = read(edf_bytes(unusable, [[[0] * 4] * 50]))
    label = read(f"onset,duration,label\n1,2,a\x1b{'b' * 999}\n").annotations[0].label

    assert len(recording.warnings) == limits.MAX_WARNINGS
    assert warns(recording, "31 more warnings")
    assert (label[:3], len(label)) == ("a b", 200)
