"""Builds EDF and BDF files byte by byte, so that tests can get any field wrong."""

import numpy as np


def signal(label="EEG Cz", per_record=4, unit="uV", physical=(-100, 100), digital=(-100, 100)):
    return [label, "", unit, *physical, *digital, "", per_record, ""]


ANNOTATIONS = signal("EDF Annotations", 30, "", (-1, 1), (-32768, 32767))


def field(value, width):
    return (value if isinstance(value, bytes) else str(value).encode()).ljust(width)


def edf_bytes(
    signals, records, *, variant="", count=None, duration=1, start="02.03.2404.05.06", bdf=False
):
    """`records` has, for each record, each signal's integers or annotation bytes."""
    width = 3 if bdf else 2
    header = [
        b"\xffBIOSEMI" if bdf else field(0, 8),
        field("X", 80),
        field("X", 80),
        field(start, 16),
        field(256 * (len(signals) + 1), 8),
        field(variant, 44),
        field(len(records) if count is None else count, 8),
        field(duration, 8),
        field(len(signals), 4),
    ]
    for column, size in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        header += [field(each[column], size) for each in signals]
    body = [
        part.ljust(each[8] * width, b"\0")
        if isinstance(part, bytes)
        else np.array(part, "<i4").view(np.uint8).reshape(-1, 4)[:, :width].tobytes()
        for record in records
        for each, part in zip(signals, record, strict=True)
    ]
    return b"".join(header + body)


def timed(onsets, variant="EDF+D", notes=b""):
    """One channel whose record i holds the value i, starting at the given times."""
    records = [
        [[index] * 4, f"+{onset}\x14\x14\0".encode() + (notes if index == 0 else b"")]
        for index, onset in enumerate(onsets)
    ]
    return edf_bytes([signal(), ANNOTATIONS], records, variant=variant)
