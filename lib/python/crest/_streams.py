# SPDX-License-Identifier: MIT
"""Signals of any length, in pieces of any size."""
from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import (BLOCK, FORMATS, TYPES, Array, Payload, as_mask, as_payload, as_symbols,
                      blocks_of, finite_samples, records_of)
from ._calls import Struct, Watch, c_string, call, created, profile_text, string
from ._engine import Owner
from ._link import PIECE, Frame, Link, check_framing
from ._native import ffi, lib
from ._profile import Loaded, Profile, text_of
from ._waveforms import Bands

# Always the same text, as Python remembers each one that it has shown.
LOST = "frames were damaged or missing, and zeros stand for their bytes; report() counts them"


class Stream(Owner):
    """Each call gives the output that is ready, which does not depend on how the input is cut."""

    _link: Link | None = None
    _records: list[Array] | None = None
    #: With ``frame``, each :class:`Frame` in the output of the last call.
    frames: tuple[Frame, ...] = ()

    def _start(self, profile: Any, takes: str, gives: str, **setup: Any) -> None:
        asked = Struct("stream_setup", **setup)
        self._stream = created("stream", lib.crest_stream_new, profile, asked.pointer)
        self._frees.append(partial(lib.crest_stream_free, self._stream))
        self._profile, self._takes, self._gives = profile, takes, gives

    def _start_link(self, link: Link) -> None:
        self._link = link
        self._frees.append(link.free)

    def _drain(self, parts: list[Array]) -> None:
        piece = ffi.new("struct crest_piece *")
        while call(lib.crest_stream_next, self._stream, piece):
            parts.append(np.frombuffer(ffi.buffer(piece.data, piece.size), np.uint8).copy())
            if self._records is not None:
                made = ffi.buffer(piece.records, piece.blocks * BLOCK.itemsize)
                self._records.append(records_of(np.frombuffer(made, BLOCK)))

    def _run_stream(self, data: Array | None, then: Any) -> Array:
        parts: list[Array] = [np.empty(0, np.uint8)]
        source = ffi.from_buffer(b"" if data is None else data)
        for start in range(0, len(source), PIECE):
            call(lib.crest_stream_write, self._stream, source + start,
                 min(PIECE, len(source) - start))
            self._drain(parts)
        if then:
            call(then, self._stream)
        self._drain(parts)
        output: Array = np.concatenate(parts).view(TYPES[self._gives])
        return output.reshape(-1, 2) if output.dtype.kind == "i" else output

    def _run_link(self, link: Link, data: Array | None, then: Any, watch: Watch) -> Array:
        self.frames = ()
        output, frames = link.run(data, then is lib.crest_stream_finish, watch)
        self.frames = tuple(frames)
        if any(each.state != "whole" for each in frames):
            watch.warnings.append(LOST)
        return output

    def _run(self, data: Array | None, then: Any = None) -> Array:
        watch = Watch()

        def work() -> Array:
            try:
                return (self._run_link(self._link, data, then, watch) if self._link else
                        self._run_stream(data, then))
            except KeyboardInterrupt:
                self._end()  # output was lost, so the signal cannot go on
                raise

        output = self._locked(work)
        watch.warn(2)
        return output

    def _taken(self, data: Array) -> Array:
        if FORMATS[data.dtype] != self._takes:
            raise ValueError(f"this stream takes {self._takes}, not {FORMATS[data.dtype]}; "
                             "convert the data, or make another stream")
        return data

    def flush(self) -> Array:
        """Wait for all the output that the input so far makes, and give it."""
        return self._run(None, lib.crest_stream_flush)

    def finish(self) -> Array:
        """End the input, and give the rest of the output."""
        return self._run(None, lib.crest_stream_finish)


class End(Stream):
    """A stream that may have frames."""

    def report(self) -> dict[str, Any]:
        """Give what ``--frame`` adds to the command's JSON, for the frames so far."""
        if not self._link:
            raise ValueError(f"this {type(self).__name__} has no frames; make one with frame=")
        return self._locked(self._link.report)


class Transmitter(End):
    """A stream from bytes, or with ``symbols`` from those, to samples. It measures no power.

    The profile, the engine and the keys are as for :class:`Profile`, and the rest as for
    :meth:`Profile.transmit`. A :class:`Profile` gives its keys, but not its engine. With
    ``frame`` it gives whole frames, and only :meth:`finish` sends one that is not full.
    """

    #: Bits that a block takes.
    bits: int
    #: Symbols that a block takes.
    symbols: int

    def __init__(self, profile: str | Profile = "", /, *, symbols: bool = False,
                 mask: ArrayLike | None = None, pad: bool = False, records: bool = False,
                 frame: int | None = None, engine: str | None = None, **keys: Any) -> None:
        super().__init__(engine)
        takes = "cf32" if symbols else "bits"
        loaded = Loaded(self._engine, f"{text_of(profile, keys)} input={takes}")
        self.bits, self.symbols = loaded.shape.bits, loaded.shape.symbols
        if frame is not None:
            check_framing(frame, symbols=symbols, mask=mask is not None, records=records)
            self._takes = takes
            # The canonical text has the gain that integers get by default.
            self._start_link(Link(string(loaded.shape.text), frame, self._engine, loaded.output))
            return
        marks = None if mask is None else ffi.from_buffer("uint8_t[]", as_mask(mask, self.symbols))
        self._start(loaded.pointer, takes, loaded.output, flags=lib.CREST_STREAM_PAD if pad else 0,
                    mask=marks, mask_size=None if marks is None else len(marks))
        self._records = [] if records else None

    def write(self, payload: Payload) -> Array:
        """Add to the input, and give the samples that are ready."""
        data = as_payload(payload)
        return self._run(self._taken(data if data.dtype == np.uint8 else
                                     as_symbols(data, self.symbols)))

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


class Receiver(End):
    """A stream from samples to bytes as uint8, or with ``symbols`` to a list of those.

    With ``frame`` it finds frames in samples of any format, as :meth:`Profile.receive` does.
    """

    def __init__(self, profile: str | Profile = "", /, *, symbols: bool = False,
                 frame: int | None = None, **keys: Any) -> None:
        super().__init__("soft,threads=0")
        if frame is not None:
            check_framing(frame, symbols=symbols)
            self._start_link(Link(text_of(profile, keys), frame))
            return
        loaded = Loaded(self._engine, text_of(profile, keys))
        self._start(loaded.pointer, loaded.output, "cf32" if symbols else "bits",
                    flags=lib.CREST_STREAM_RECEIVE | (lib.CREST_STREAM_SYMBOLS if symbols else 0))

    def write(self, samples: ArrayLike, records: ArrayLike | None = None) -> Array:
        """Add samples, and any records that the profile needs; give the output that is ready."""
        data = finite_samples(samples)
        if self._link:
            if records is not None:
                raise ValueError("frames carry their own choices; leave the records out")
            return self._run(data)
        if records is not None:
            given = ffi.from_buffer("struct crest_block[]", blocks_of(records))
            self._locked(call, lib.crest_stream_write_records, self._stream, given, len(given))
        return self._run(self._taken(data))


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
        return self._run(self._taken(finite_samples(samples)))
