# SPDX-License-Identifier: MIT
"""The command's file formats."""
from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._arrays import FORMATS, TYPES, Array, as_samples, new_samples
from ._calls import Struct, Watch, call, created, spelt, string
from ._native import ffi, lib

PIECE = 1 << 22  # bytes; Ctrl-C is heard between two

Path = Union[str, "os.PathLike[str]"]


@dataclass(frozen=True, eq=False)
class Recording:
    """What :func:`read` gives. NumPy and Crest both take it in place of its samples."""

    #: As complex64; for the format ``bits``, bytes as uint8.
    samples: Array
    #: Samples a second, if the file says.
    rate: float | None = None
    #: The centre frequency in hertz, if the file says.
    carrier: float | None = None
    #: The transmitter's profile, if the file has it, as :class:`Profile` takes it.
    profile: str | None = None
    #: The transmitter's ``frame``, if the file has it, as :meth:`Profile.receive` takes it.
    frame: int | None = None

    def __array__(self, dtype: DTypeLike = None, copy: bool | None = None) -> Array:
        return np.array(self.samples, dtype) if copy else np.asarray(self.samples, dtype)

    def __len__(self) -> int:
        return len(self.samples)


Samples = Union[Path, Recording, ArrayLike]


def memory_file(array: Array, name: str, rate: float | None = None) -> Struct:
    return Struct("file", path=name, data=ffi.from_buffer(array), size=array.nbytes,
                  format=FORMATS[array.dtype], rate=rate)


def file_of(samples: Samples, name: str, rate: float | None = None) -> Struct:
    if isinstance(samples, (str, os.PathLike)):
        return Struct("file", path=samples, rate=rate)
    if isinstance(samples, Recording):
        rate = rate or samples.rate
    return memory_file(as_samples(samples), name, rate)


@contextmanager
def opened(file: Struct) -> Iterator[Any]:
    source = ffi.new("struct crest_source **")
    try:
        Watch().call(lib.crest_source_open, source, file.pointer)
        yield source[0]
    finally:
        lib.crest_source_close(source[0])


class Spool:
    """A file in memory, into which the kit writes samples."""

    def __init__(self, form: str) -> None:
        self._form = form
        descriptor = lib.memfd_create(b"crest", lib.MFD_CLOEXEC)  # not every Python has it in os
        if descriptor < 0:
            raise OSError(ffi.errno, os.strerror(ffi.errno))
        self._file = open(descriptor, "rb")
        self.file = Struct("file", path=f"/proc/self/fd/{self._file.fileno()}", format=form)

    def __enter__(self) -> Spool:
        return self

    def __exit__(self, *raised: object) -> None:
        self._file.close()

    def samples(self, count: int, out: Array | None) -> Array:
        samples = new_samples(count, self._form, out)
        self._file.readinto(samples.data.cast("B"))
        return samples


def read(path: Path, *, format: str | None = None, symbols: int | None = None,
         layout: str | None = None, variable: str | None = None,
         columns: str | Sequence[str | int] | None = None) -> Recording:
    """Read a file in any of the command's formats; by default that of its extension.

    With ``symbols``, the number in a block, it is a table, and comes as blocks by tones.
    ``variable`` picks an array of a ``.mat`` or ``.npz`` file, and ``columns`` those of a CSV
    file, by name or by number from 1.
    """
    file = Struct("file", path=path, format=format, symbols=symbols, layout=layout,
                  variable=variable, columns=None if columns is None else spelt(columns))
    data, piece = bytearray(), ffi.new("char[]", PIECE)
    with opened(file) as source:
        while size := Watch().call(lib.crest_source_read, source, piece, PIECE):
            data += ffi.buffer(piece, size)
        info = lib.crest_source_describe(source)
        values = np.frombuffer(data, TYPES["bits" if string(info.format) == "bits" else "cf32"])
        return Recording(values.reshape(-1, symbols) if symbols else values, info.rate or None,
                         info.carrier or None, string(info.profile) if info.profile else None,
                         info.frame or None)


def write(path: Path, samples: Recording | ArrayLike, *, format: str | None = None,
          rate: float | None = None, carrier: float | None = None) -> None:
    """Write samples in any of the command's formats; by default that of the extension.

    1.0 is full scale in a format of integers. The file is replaced whole, or not at all.
    """
    if isinstance(samples, Recording):
        rate, carrier = rate or samples.rate, carrier or samples.carrier
    given = memory_file(as_samples(samples), "the array")
    wanted = Struct("file", path=path, format=format, rate=rate, carrier=carrier)
    piece = ffi.new("char[]", PIECE)
    sink = created("sink", lib.crest_sink_open, wanted.pointer)
    try:
        with opened(given) as source:
            while size := Watch().call(lib.crest_source_read, source, piece, PIECE):
                call(lib.crest_sink_write, sink, piece, size)
        Watch().call(lib.crest_sink_commit, sink)
    finally:
        lib.crest_sink_close(sink)
