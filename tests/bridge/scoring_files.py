"""Small scorings and MAT files."""

from io import BytesIO

import numpy as np
from scipy.io import savemat

SZCORE = (
    "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
    "296.00\t40.00\tsz_foc\t0.85\tFp1-F7,F7-T3\t2016-11-06 13:43:04\t3600.00\n"
    "900.50\t12.00\tsz\tn/a\tn/a\t2016-11-06 13:43:04\t3600.00\n"
)
TUH = (
    "# version = csv_v1.0.0\n# bname = a_s001_t000\n# duration = 301.00 secs\n#\n"
    "channel,start_time,stop_time,label,confidence\n"
    "TERM,0.0000,36.5000,bckg,1.0000\nFP1-F7,36.5000,183.2500,cpsz,0.5000\n"
)


def nsrr(*events):
    """Each event is (type, concept, start, duration)."""
    body = "".join(
        f"<ScoredEvent><EventType>{kind}</EventType><EventConcept>{concept}</EventConcept>"
        f"<Start>{start}</Start><Duration>{duration}</Duration></ScoredEvent>\n"
        for kind, concept, start, duration in events
    )
    return f"<PSGAnnotation>\n<ScoredEvents>\n{body}</ScoredEvents>\n</PSGAnnotation>"


def profusion(codes, name="Hypopnea", epoch_s=30):
    stages = "".join(f"<SleepStage>{code}</SleepStage>" for code in codes)
    return (
        f"<CMPStudyConfig><EpochLength>{epoch_s}</EpochLength><ScoredEvents><ScoredEvent>"
        f"<Name>{name}</Name><Start>10.5</Start><Duration>14</Duration><Input>Flow</Input>"
        f"</ScoredEvent></ScoredEvents><SleepStages>{stages}</SleepStages></CMPStudyConfig>"
    )


def bern(samples=1000, compressed=True, **changes):
    """A change of None removes the field."""
    left, right = np.zeros(samples), np.zeros(samples, np.uint8)
    left[200:600] = right[200:600] = 1
    right[800:900] = 3
    signals = {
        name: np.arange(samples) / 2 + level
        for level, name in enumerate(("eeg_O1", "eeg_O2", "E1", "E2"))
    }
    fields = {**signals, "labels_O1": left, "labels_O2": right, "fs": 200, "id": "x", **changes}
    file = BytesIO()
    data = {name: value for name, value in fields.items() if value is not None}
    savemat(file, {"Data": data}, do_compression=compressed)
    return file.getvalue()
