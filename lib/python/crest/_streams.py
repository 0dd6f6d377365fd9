# SPDX-License-Identifier: MIT
"""Signals of any length, in pieces of any size."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import (BLOCK, FORMATS, TYPES, Array, Payload, as_mask, as_payload, as_symbols,
                      blocks_of, finite_samples, records_of)
from ._calls import Struct, c_string, call, created, profile_text, string
from ._engine import Owner
from ._native import ffi, lib
from ._profile import Loaded, Profile, text_of
from ._waveforms import Bands

PIECE = 1 << 18  # bytes; more would only wait in a copy


class Stream(Owner):
    """Each call gives the output that is ready, which does not depend on how the input is cut."""

    def _start(self, profile: Any, takes: str, gives: str, **setup: Any) -> None:
        asked = Struct("stream_setup", **setup)
        self._streams.append(created("stream", lib.crest_stream_new, profile, asked.pointer))
        self._profile, self._takes, self._gives = profile, takes, gives
        self._records: list[Array] | None = None

    def _drain(self, parts: list[Array]) -> None:
        piece = ffi.new("struct crest_piece *")
        while call(lib.crest_stream_next, self._streams[0], piece):
            parts.append(np.frombuffer(ffi.buffer(piece.data, piece.size), np.uint8).copy())
            if self._records is not None:
                made = ffi.buffer(piece.records, piece.blocks * BLOCK.itemsize)
                self._records.append(records_of(np.frombuffer(made, BLOCK)))

    def _run(self, data: Array | None, then: Any = None) -> Array:
        parts = [np.empty(0, np.uint8)]
        source = ffi.from_buffer(b"" if data is None else data)
        try:
            for start in range(0, len(source), PIECE):
                call(lib.crest_stream_write, self._streams[0], source + start,
                     min(PIECE, len(source) - start))
                self._drain(parts)
            if then:
                call(then, self._streams[0])
            self._drain(parts)
        except KeyboardInterrupt:
            self._end()  # output was lost, so the signal cannot go on
            raise
        output: Array = np.concatenate(parts).view(TYPES[self._gives])
        return output.reshape(-1, 2) if output.dtype.kind == "i" else output

    def _write(self, data: Array) -> Array:
        if FORMATS[data.dtype] != self._takes:
            raise ValueError(f"this stream takes {self._takes}, not {FORMATS[data.dtype]}; "
                             "convert the data, or make another stream")
        return self._locked(self._run, data)

    def flush(self) -> Array:
        """Wait for all the output that the input so far makes, and give it."""
        return self._locked(self._run, None, lib.crest_stream_flush)

    def finish(self) -> Array:
        """End the input, and give the rest of the output."""
        return self._locked(self._run, None, lib.crest_stream_finish)


class Transmitter(Stream):
    """A stream from bytes, or with ``symbols`` from those, to samples. It measures no power.

    The profile, the engine and the keys are as for :class:`Profile`, and the rest as for
    :meth:`Profile.transmit`. A :class:`Profile` gives its keys, but not its engine.
    """

    #: Bits that a block takes.
    bits: int
    #: Symbols that a block takes.
    symbols: int

    def __init__(self, profile: str | Profile = "", /, *, symbols: bool = False,
                 mask: ArrayLike | None = None, pad: bool = False, records: bool = False,
                 engine: str | None = None, **keys: Any) -> None:
        super().__init__(engine)
        takes = "cf32" if symbols else "bits"
        loaded = Loaded(self._engine, f"{text_of(profile, keys)} input={takes}")
        self.bits, self.symbols = loaded.shape.bits, loaded.shape.symbols
        marks = None if mask is None else ffi.from_buffer("uint8_t[]", as_mask(mask, self.symbols))
        self._start(loaded.pointer, takes, loaded.output, flags=lib.CREST_STREAM_PAD if pad else 0,
                    mask=marks, mask_size=None if marks is None else len(marks))
        self._records = [] if records else None

    def write(self, payload: Payload) -> Array:
        """Add to the input, and give the samples that are ready."""
        data = as_payload(payload)
        return self._write(data if data.dtype == np.uint8 else as_symbols(data, self.symbols))

    def records(self) -> Array:
        """Take the records of the blocks that were given since the last call."""
        if self._records is None:
            raise ValueError("this Transmitter keeps no records; make one with records=True")
        return self._locked(self._take_records, self._records)

    @staticmethod
    def _take_records(kept: list[Array]) -> Array:
        records: Array = np.concatenate([records_of(np.empty(0, BLOCK)), *kept])
        kept.clear()
        return records


class Receiver(Stream):
    """A stream from samples to bytes as uint8, or with ``symbols`` to a list of those."""

    def __init__(self, profile: str | Profile = "", /, *, symbols: bool = False,
                 **keys: Any) -> None:
        super().__init__("soft,threads=0")
        loaded = Loaded(self._engine, text_of(profile, keys))
        self._start(loaded.pointer, loaded.output, "cf32" if symbols else "bits",
                    flags=lib.CREST_STREAM_RECEIVE | (lib.CREST_STREAM_SYMBOLS if symbols else 0))

    def write(self, samples: ArrayLike, records: ArrayLike | None = None) -> Array:
        """Add samples, and any records that the profile needs; give the output that is ready."""
        data = finite_samples(samples)
        if records is not None:
            given = ffi.from_buffer("struct crest_block[]", blocks_of(records))
            self._locked(call, lib.crest_stream_write_records, self._streams[0], given, len(given))
        return self._write(data)


class Reducer(Stream):
    """A stream that lowers peaks to ``target`` dB over ``power``, and gives as many samples.

    Unlike :func:`cfr` it measures nothing: ``power`` is the mean in dBFS, and without ``bands``
    the error spreads over the whole rate. ``input`` and ``output`` may name formats of integers.
    """

    #: The most samples that it holds back after :meth:`flush`.
    latency: int

    def __init__(self, target: float, *, power: float, rate: float | None = None,
                 bands: Bands = None, engine: str | None = None, **keys: Any) -> None:
        super().__init__(engine)
        keys = {"target": target, "power": power, "rate": rate, "bands": bands, **keys}
        profile = created("profile", lib.crest_reducer_new, self._engine,
                          c_string(profile_text("", keys)))
        shape = lib.crest_profile_shape(profile)
        self.latency = shape.max_block_samples + shape.margin
        self._start(profile, string(shape.input), string(shape.output))

    def write(self, samples: ArrayLike) -> Array:
        """Add samples, and give those that are ready."""
        return self._write(finite_samples(samples))
