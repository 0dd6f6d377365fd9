# SPDX-License-Identifier: MIT
"""A profile, which transmits and receives whole signals."""
from __future__ import annotations

import os
import tempfile
from bisect import bisect_right
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import (BLOCK, FORMATS, TYPES, Array, Payload, as_mask, as_payload,
                      as_symbols, blocks_of, by_blocks, finite_samples, new_samples,
                      plain, read_records, records_of)
from ._calls import Struct, Watch, c_string, call, created, profile_text, reported, string
from ._engine import Owner
from ._files import Spool, memory_file
from ._link import check_framing, receive_frames
from ._native import ffi, lib

SLICE_WORK = 1 << 27  # in one call, after which Ctrl-C is heard
SLICE_SAMPLES = 1 << 22


class Loaded:
    """A profile on an engine, for one format of input and one of output."""

    def __init__(self, engine: Any, text: str) -> None:
        self.pointer = created("profile", lib.crest_profile_new, engine, c_string(text))
        self.shape = shape = lib.crest_profile_shape(self.pointer)
        self.output = string(shape.output)
        self.slice: int = max(min(SLICE_WORK // shape.work,
                                  SLICE_SAMPLES // shape.max_block_samples), 8)
        cfr, scheme = string(shape.cfr), string(shape.scheme)
        self.measures_power = string(shape.input) != "bits" and (
            bool(cfr) and "power=" not in cfr
            or "set=gradient" in scheme and "symbol-power=" not in scheme)

    def samples(self, first_block: int, blocks: int) -> int:
        count: int = lib.crest_profile_samples(self.pointer, first_block, blocks)
        return count


def _check_place(first_block: int) -> None:
    if not 0 <= first_block < 1 << 63:
        raise ValueError(f"first_block={first_block}: use a whole number from 0 up")


class Profile(Owner):
    """A grid and a scheme, on an engine of its own.

    :param text: profile text, as in ``"fft=1024 used=600"``.
    :param engine: ``soft``, ``card``, a device, or by default ``auto``; then any options.
    :param keys: more keys, with ``_`` for ``-``. A value may be text, a number, a Boolean, a list
        or a dictionary: ``tones=range(-300, 300)``, ``cfr={"target": 7}``.
    """

    #: The canonical text.
    text: str
    #: Bits that a block takes.
    bits: int
    #: Symbols that a block takes: the columns of a grid.
    symbols: int
    #: Output samples a second, if the profile has a ``rate``.
    rate: float | None
    #: Whether :meth:`receive` must be given the records.
    needs_records: bool

    def __init__(self, text: str = "", /, *, engine: str | None = None, **keys: Any) -> None:
        super().__init__(engine)
        self._given = profile_text(text, keys)
        self._loaded: dict[tuple[str, str], Loaded] = {}
        try:
            self._first = self._load("bits")
        except ValueError:
            if "symbol-power" not in self._given:
                raise
            self._first = self._load("cf32")
        shape = self._first.shape
        self.text = string(shape.text)
        self.bits, self.symbols = shape.bits, shape.symbols
        self.rate = shape.rate * shape.oversample or None
        self.needs_records = bool(shape.needs_records)

    def __repr__(self) -> str:
        return f"crest.Profile({self.text!r})"

    def _load(self, form: str, output: str = "") -> Loaded:
        if (form, output) not in self._loaded:
            text = f"{self._given} input={form}"
            if output:
                # Integers that became floats still have the gain that they were sent with.
                gain = f"gain={self._first.shape.gain_db} " if self._first.output != "cf32" else ""
                text = f"{gain}{text} output={output}"
            self._loaded[form, output] = Loaded(self._engine, text)
        return self._loaded[form, output]

    def samples(self, blocks: int, first_block: int = 0) -> int:
        """Count the samples of some blocks, prefixes included."""
        _check_place(first_block)
        return self._locked(self._first.samples, first_block, blocks)

    @overload
    def transmit(self, payload: Payload, *, out: Array | None = ..., mask: ArrayLike | None = ...,
                 evm_map: ArrayLike | None = ..., first_block: int = ..., pad: bool = ...,
                 frame: int | None = ..., records: Literal[False] = ...) -> Array: ...

    @overload
    def transmit(self, payload: Payload, *, out: Array | None = ..., mask: ArrayLike | None = ...,
                 evm_map: ArrayLike | None = ..., first_block: int = ..., pad: bool = ...,
                 frame: int | None = ..., records: Literal[True]) -> tuple[Array, Array]: ...

    def transmit(self, payload: Payload, *, out: Array | None = None, mask: ArrayLike | None = None,
                 evm_map: ArrayLike | None = None, first_block: int = 0, pad: bool = False,
                 frame: int | None = None, records: bool = False) -> Array | tuple[Array, Array]:
        """Make the samples that ``crest tx`` does: complex64, or with ``output="ci16"`` pairs.

        :param payload: bytes (also as uint8), bits as Booleans, or symbols as blocks by tones.
        :param out: takes the samples; :meth:`samples` counts them.
        :param mask: true for each symbol that must stay exact. Its blocks repeat.
        :param evm_map: each symbol's limit in percent. Its blocks repeat.
        :param first_block: the place in the signal, which picks prefixes and polarities.
        :param pad: fill the last block of symbols with zeros, as one of bits always is.
        :param frame: send bytes in frames, each with up to this many blocks of them.
        :param records: also give a structured array with each block's ``choice``, ``peak_power``,
            ``mean_power``, ``evm`` and ``missed``.
        """
        _check_place(first_block)
        data = as_payload(payload)
        if frame is not None:
            check_framing(frame, symbols=data.dtype != np.uint8, mask=mask is not None,
                          evm_map=evm_map is not None, first_block=first_block)
            samples, made = self._locked(self._send, data, None, None, out, records, frame)
            return samples if made is None else (samples, made)
        if data.dtype == np.uint8:
            blocks = -(-8 * data.size // self.bits)
        else:
            data = as_symbols(data, self.symbols)
            blocks, rest = divmod(data.size, self.symbols)
            if rest and not pad:
                raise ValueError(f"the payload ends inside block {blocks}, after {rest} of its "
                                 f"{self.symbols} symbols; add pad=True, or check the profile")
            if rest:
                data, blocks = np.pad(data, (0, self.symbols - rest)), blocks + 1
        if isinstance(out, np.ndarray) and np.may_share_memory(out, data):
            data = data.copy()
        marks = None if mask is None else as_mask(mask, self.symbols)
        samples, made = self._locked(self._transmit, data, blocks, first_block, marks, evm_map, out,
                                     records)
        return samples if made is None else (samples, made)

    def _transmit(self, data: Array, blocks: int, first: int, marks: Array | None,
                  limits: ArrayLike | None, out: Array | None,
                  records: bool) -> tuple[Array, Array | None]:
        loaded = None if limits is not None else self._load(FORMATS[data.dtype])
        if loaded is None or loaded.measures_power and blocks:
            if first:
                raise ValueError("first_block needs a profile that is complete: give cfr its "
                                 "power or tr its symbol-power, and no evm_map")
            return self._send(data, marks, limits, out, records)
        samples = new_samples(loaded.samples(first, blocks), loaded.output, out)
        made = np.empty(blocks, BLOCK) if records else None
        if marks is not None:
            rows = marks.reshape(-1, self.symbols)
            marks = rows.take((first % len(rows) + np.arange(blocks)) % len(rows), axis=0)
        width = self.bits if data.dtype == np.uint8 else 8 * data.itemsize * self.symbols
        source, sink = ffi.from_buffer(data), ffi.from_buffer(samples)
        job = ffi.new("struct crest_job *")
        for start in range(0, blocks, loaded.slice):
            lead = 1 if start and loaded.shape.window else 0
            byte, job.bit_offset = divmod((start - lead) * width, 8)
            skip = loaded.samples(first, start) * loaded.shape.sample_size if start else 0
            job.input, job.input_size = source + byte, len(source) - byte
            job.output, job.output_size = sink + skip, len(sink) - skip
            job.first_block, job.blocks = first + start, min(loaded.slice, blocks - start)
            job.flags = lead * lib.CREST_LEAD_IN
            if made is not None:
                job.records = ffi.from_buffer("struct crest_block[]", made[start:])
                job.records_size = made[start:].nbytes
            if marks is not None:
                job.mask = ffi.from_buffer("uint8_t[]", marks[start - lead:])
                job.mask_size = marks[start - lead:].size
            call(lib.crest_transmit, loaded.pointer, job)
        return samples, None if made is None else records_of(made)

    def _send(self, data: Array, marks: Array | None, limits: ArrayLike | None, out: Array | None,
              records: bool, frame: int | None = None) -> tuple[Array, Array | None]:
        """By the kit, which measures the power, makes classes of a map, and makes frames."""
        with tempfile.TemporaryDirectory() as folder, Spool(self._first.output) as spool:
            paths = {"records": f"{folder}/records.csv"} if records else {}
            for name, table in (("protect", marks), ("evm_map", limits)):
                if table is not None:
                    paths[name] = f"{folder}/{name}.npy"
                    np.save(paths[name], by_blocks(np.asarray(table), self.symbols, name),
                            allow_pickle=False)
            asked = Struct("sending", input=memory_file(data, "the payload"), output=spool.file,
                           profile=self._given, frame=frame, **paths)
            try:
                count = reported(lib.crest_send, self._engine, asked.pointer)["samples"]
            except ValueError as error:
                raise ValueError(str(error).replace(folder + os.sep, "")) from None
            return spool.samples(count, out), read_records(paths["records"]) if records else None

    def receive(self, samples: ArrayLike, *, records: ArrayLike | None = None,
                symbols: bool = False, channel: ArrayLike | None = None, noise: float = 0,
                first_block: int = 0, frame: int | None = None, report: bool = False) -> Any:
        """Turn whole blocks back into bytes, as ``crest rx`` does. The first sample starts one.

        :param records: the transmitter's, or their choices alone; see :attr:`needs_records`.
        :param symbols: give the equalised symbols instead, as blocks by tones.
        :param channel: the gain of each of the N bins, for all blocks or for each.
        :param noise: its power on a tone, to equalise by MMSE; 0 for zero-forcing.
        :param frame: the transmitter's. Frames may start anywhere, and bring their own channel
            estimate. If one is lost or none is found, there is a :class:`CrestWarning`.
        :param report: with ``frame``, also give what ``--frame`` adds to the command's JSON, and
            in ``lost`` each :class:`Frame` that zeros stand for.
        """
        _check_place(first_block)
        data = finite_samples(samples)
        if frame is not None:
            check_framing(frame, records=records is not None, symbols=symbols,
                          channel=channel is not None, noise=noise, first_block=first_block)
            watch = Watch()
            payload, fields = self._locked(receive_frames, self._given, frame, data, watch)
            watch.warn(1)
            return (payload, fields) if report else payload
        if report:
            raise ValueError("only frames have a report; add frame=, or leave report out")
        gains = None if channel is None else plain(channel, TYPES["cf32"])
        return self._locked(self._receive, data, None if records is None else blocks_of(records),
                            symbols, gains, noise, first_block)

    def _receive(self, data: Array, records: Array | None, symbols: bool, gains: Array | None,
                 noise: float, first: int) -> bytes | Array:
        loaded = self._load(string(self._first.shape.input), FORMATS[data.dtype])
        fft = loaded.shape.fft
        most = len(data) // (fft * loaded.shape.oversample)
        blocks = bisect_right(range(1, most + 1), len(data), key=lambda n: loaded.samples(first, n))
        if len(data) and not blocks:
            raise ValueError(f"{len(data)} samples are less than a block; check the profile")
        if gains is not None and gains.shape not in ((fft,), (blocks, fft)):
            raise ValueError(f"the channel has the shape {gains.shape}; give ({fft},), or "
                             f"({blocks}, {fft})")
        result: Array = (np.empty((blocks, self.symbols), np.complex64) if symbols else
                         np.zeros(-(-blocks * self.bits // 8), np.uint8))
        job = ffi.new("struct crest_reception *")
        job.noise = noise
        for start in range(0, blocks, loaded.slice):
            job.first_block, job.blocks = first + start, min(loaded.slice, blocks - start)
            parts = [("samples", "char[]", data[loaded.samples(first, start):])]
            if symbols:
                parts.append(("symbols", "float[]", result[start:]))
            else:
                parts.append(("bits", "char[]", result))
                job.bit_offset = start * self.bits
            if records is not None:
                parts.append(("records", "struct crest_block[]", records[start:]))
            if gains is not None:
                parts.append(("channel", "float[]",
                              gains[start:start + job.blocks] if gains.ndim > 1 else gains))
            for name, kind, part in parts:
                setattr(job, name, ffi.from_buffer(kind, part))
                setattr(job, name + "_size", part.nbytes)
            call(lib.crest_receive, loaded.pointer, job)
        return result if symbols else result.tobytes()


def text_of(profile: str | Profile, keys: dict[str, Any]) -> str:
    """As it was given: the canonical text would name a mod that the user did not."""
    return profile_text(profile._given if isinstance(profile, Profile) else profile, keys)
