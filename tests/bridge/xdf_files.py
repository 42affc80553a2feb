"""Builds XDF files chunk by chunk."""

import struct

import numpy as np

BOUNDARY_MARK = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")


def count(number):
    return b"\4" + struct.pack("<I", number)


def chunk(tag, content, stream=None):
    content = (
        struct.pack("<H", tag) + (b"" if stream is None else struct.pack("<I", stream)) + content
    )
    return count(len(content)) + content


def header(stream, rate_hz=100, channels=2, values="float32", kind="EEG", description=""):
    text = (
        f'<?xml version="1.0"?><info><name>S{stream}</name><type>{kind}</type>'
        f"<channel_count>{channels}</channel_count><nominal_srate>{rate_hz}</nominal_srate>"
        f"<channel_format>{values}</channel_format><desc>{description}</desc></info>"
    )
    return chunk(2, text.encode(), stream)


def marker_header(stream):
    return header(stream, 0, 1, "string", "Markers")


def samples(stream, stamps_s, rows, dtype="<f4"):
    """A stamp of None is left out; a row that is text is a marker."""
    parts = [count(len(rows))]
    for stamp_s, row in zip(stamps_s, rows, strict=True):
        parts.append(b"\0" if stamp_s is None else b"\x08" + struct.pack("<d", stamp_s))
        is_text = isinstance(row, str)
        parts.append(count(len(row)) + row.encode() if is_text else np.array(row, dtype).tobytes())
    return chunk(3, b"".join(parts), stream)


def ramp(stream, stamps_s, first=0):
    """Two channels that hold each sample's index and its negative."""
    return samples(stream, stamps_s, [(at, -at) for at in range(first, first + len(stamps_s))])


def offset(stream, time_s, offset_s):
    return chunk(4, struct.pack("<dd", time_s, offset_s), stream)


def xdf(*chunks):
    return b"XDF:" + chunk(1, b"<info><version>1.0</version></info>") + b"".join(chunks)
