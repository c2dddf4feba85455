"""The pyhdf side of the HDF layer."""

import os
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pyhdf.SD import SD

from satpy_fynoaa.arrays import Array

# The HDF4 library keeps global state, so only one thread may be inside it.
_LOCK = threading.Lock()
_DESCRIPTOR = np.dtype([("tag", ">u2"), ("reference", ">u2"), ("offset", ">i4"), ("length", ">i4")])
_UNUSED_TAG = 1


@contextmanager
def _opened(path: str) -> Iterator[SD]:
    with _LOCK:
        file = SD(path)
        try:
            yield file
        finally:
            file.end()


@contextmanager
def _selected(file: SD, address: int) -> Iterator[Any]:
    dataset = file.select(address)
    try:
        yield dataset
    finally:
        dataset.endaccess()


def catalogue(path: str) -> tuple[dict[Any, Any], list[tuple[str, Any, tuple[int, ...]]]]:
    """Return the global attributes, and each dataset's name, address and shape."""
    _require_whole(path)
    with _opened(path) as file:
        variables = [
            (name, address, tuple(shape)) for name, (_, shape, _, address) in file.datasets().items()
        ]
        return _attributes(file), variables


def read(path: str, address: int, index: tuple[slice | int, ...]) -> tuple[Array, dict[Any, Any]]:
    with _opened(path) as file, _selected(file, address) as dataset:
        shape = np.atleast_1d(dataset.info()[2]).tolist()
        parts = [*index, *[slice(None)] * (len(shape) - len(index))]
        spans = [
            range(size)[part] if isinstance(part, slice) else [part]
            for part, size in zip(parts, shape, strict=True)
        ]
        values = dataset.get([span[0] for span in spans], [len(span) for span in spans])
        kept = [len(span) for span, part in zip(spans, parts, strict=True) if isinstance(part, slice)]
        return np.reshape(values, kept), _attributes(dataset)


def _attributes(owner: Any) -> dict[Any, Any]:
    # pyhdf makes one character of each byte, whatever the encoding.
    return {
        name: value.encode("latin-1", "replace") if isinstance(value, str) else value
        for name, value in owner.attributes().items()
    }


def _require_whole(path: str) -> None:
    """Walk the file's table of contents, since the library opens a cut file and fails later or never."""
    size = os.path.getsize(path)
    block, seen = 4, set()
    with open(path, "rb") as stream:
        while block:
            if block in seen:
                raise ValueError("its table of contents is a loop")
            seen.add(block)
            stream.seek(block)
            count, following = struct.unpack(">HI", stream.read(6).ljust(6, b"\0"))
            if block + 6 + count * _DESCRIPTOR.itemsize > size:
                raise ValueError("truncated in its table of contents")
            entries = np.frombuffer(stream.read(count * _DESCRIPTOR.itemsize), _DESCRIPTOR)
            entries = entries[entries["tag"] != _UNUSED_TAG]
            if (entries["offset"].astype(np.int64) + entries["length"] > size).any():
                raise ValueError(f"truncated at {size:,} bytes")
            block = following
