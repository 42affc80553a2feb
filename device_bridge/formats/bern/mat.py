"""The arrays of numbers in a MATLAB file of level 5, which versions 5 to 7 write.

SciPy's reader allocates what a file claims and can crash on a damaged one. This one only takes
views of bytes that are there.
"""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from device_bridge.formats.checks import check_count
from device_bridge.limits import MAX_MAT_BYTES
from signal_engine.core.errors import InputError

Arrays = dict[str, NDArray[Any]]

_HEADER_BYTES = 128
_ORDER_BY_MARK = {b"\0\1IM": "<", b"\1\0MI": ">"}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT_CLASS, _NUMERIC_CLASSES = 2, range(6, 16)
_COMPLEX_FLAG = 0x800
_DTYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MAX_ELEMENTS = 10_000


def is_mat(head: bytes) -> bool:
    return head.startswith(b"MATLAB ") and b"MAT-file" in head[:24]


def read_vectors(path: Path) -> Arrays:
    """Every real vector or scalar that is a variable, or a field of a variable that is a struct."""
    with path.open("rb") as stream:
        head = stream.read(_HEADER_BYTES)
        if head.startswith(b"MATLAB 7.3"):
            raise InputError("This MAT file is of version 7.3 (HDF5). Save it with -v7 instead.")
        order = _ORDER_BY_MARK.get(head[124:])
        if order is None:
            raise _damaged()
        check_count(path.stat().st_size, MAX_MAT_BYTES, "bytes of MAT data")
        content = memoryview(stream.read())
    vectors: Arrays = {}
    unpacked_bytes = 0
    try:
        for kind, body in _elements(content, order):
            if kind == _COMPRESSED:
                kind, body = _unpacked(body, order, unpacked_bytes)
                unpacked_bytes += len(body)
            if kind == _MATRIX:
                vectors |= _vectors(body, order, None)
    except (struct.error, zlib.error, ValueError) as error:
        raise error if isinstance(error, InputError) else _damaged() from None
    return vectors


def _damaged() -> InputError:
    return InputError("The MAT file is damaged or cut short. Copy it again.")


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = count = 0
    while at + 8 <= len(content):
        count += 1
        check_count(count, _MAX_ELEMENTS, "variables or fields")
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind >> 16:  # up to four bytes are packed into the tag
            yield kind & 0xFFFF, content[at + 4 : at + 4 + min(4, kind >> 16)]
            at += 8
            continue
        if at + 8 + size > len(content):
            raise _damaged()
        yield kind, content[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _unpacked(packed: memoryview, order: str, earlier_bytes: int) -> tuple[int, memoryview]:
    kind, size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(packed[:4096], 8))
    check_count(earlier_bytes + size, MAX_MAT_BYTES, "bytes of MAT data")
    inflater = zlib.decompressobj()
    content = inflater.decompress(packed, 8 + size + 8)
    if len(content) < 8 + size or not inflater.eof:
        raise _damaged()
    return kind, memoryview(content)[8 : 8 + size]


def _vectors(matrix: memoryview, order: str, field: str | None) -> Arrays:
    if not matrix:
        return {}
    (_, flags), *parts = _elements(matrix, order)
    (flag_bits,) = struct.unpack_from(f"{order}I", flags)
    is_struct = flag_bits & 0xFF == _STRUCT_CLASS and field is None
    if not is_struct and (flag_bits & 0xFF not in _NUMERIC_CLASSES or flag_bits & _COMPLEX_FLAG):
        return {}
    (_, dimensions), (_, name), (kind, data), *rest = parts
    longer = [size for size in np.frombuffer(dimensions, f"{order}i4")[:32].tolist() if size != 1]
    if is_struct:
        return {} if longer else _fields(data, rest, order)
    if len(longer) > 1:
        return {}
    if kind not in _DTYPES:
        raise _damaged()
    values = np.frombuffer(data, order + _DTYPES[kind])
    if [len(values)] != (longer or [1]):
        raise _damaged()
    return {field or _name(name): values}


def _fields(name_size: memoryview, parts: list[tuple[int, memoryview]], order: str) -> Arrays:
    (size,) = struct.unpack(f"{order}i", name_size)
    (_, names), *matrices = parts
    vectors: Arrays = {}
    for index, (_, matrix) in enumerate(matrices):
        vectors |= _vectors(matrix, order, _name(names[index * size : (index + 1) * size]))
    return vectors


def _name(raw: memoryview) -> str:
    return bytes(raw[:64]).partition(b"\0")[0].decode("latin-1")
