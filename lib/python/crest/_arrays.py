# SPDX-License-Identifier: MIT
"""From the user's arrays to the library's layouts. One that is already right is not copied."""
from __future__ import annotations

from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import ffi, lib

Array = NDArray[Any]
Payload = Union[bytes, bytearray, memoryview, ArrayLike]

TYPES: dict[str, np.dtype[Any]] = {
    "cf32": np.dtype(np.complex64), "ci16": np.dtype(np.int16), "ci8": np.dtype(np.int8),
    "bits": np.dtype(np.uint8)}
FORMATS = {dtype: name for name, dtype in TYPES.items()}

_SHARED = {"choice": "u8", "peak_power": "f4", "mean_power": "f4", "evm": "f4"}
RECORD = np.dtype([*_SHARED.items(), ("missed", "?")])
BLOCK = np.dtype({
    "names": [*_SHARED, "flags"], "formats": [*_SHARED.values(), "u4"],
    "offsets": [ffi.offsetof("struct crest_block", name) for name in [*_SHARED, "flags"]],
    "itemsize": ffi.sizeof("struct crest_block")})


def plain(values: ArrayLike, dtype: np.dtype[Any]) -> Array:
    array = np.asarray(values, dtype, order="C")
    return array if array.flags.aligned else array.copy()


def check_finite(array: Array, what: str) -> Array:
    if not np.isfinite(array.view(np.float32)).all():
        place = np.flatnonzero(~np.isfinite(array))[0]
        raise ValueError(f"{what} {place} is {array[place]}; give finite 32-bit floats")
    return array


def as_payload(payload: Payload) -> Array:
    """Bytes, or symbols in the shape that they came in."""
    if isinstance(payload, (bytes, bytearray)):
        return np.frombuffer(payload, np.uint8)
    if isinstance(payload, str):
        raise ValueError("the payload is text; give its bytes, from encode()")
    array = np.asarray(payload)
    if array.dtype == np.uint8:
        return array.ravel()
    if array.dtype == bool:
        return np.packbits(array, axis=None)
    if array.dtype.kind not in "fc" and not (array.dtype.kind == "i" and (array < 0).any()):
        raise ValueError(f"a payload of {array.dtype} could be bits, bytes or symbols; "
                         "say which with astype(bool), astype('uint8') or astype(complex)")
    return array


def by_blocks(array: Array, symbols: int, what: str) -> Array:
    """A table with a row for each block; or a list, as it is."""
    if array.ndim == 1 or array.ndim == 2 and array.shape[1] == symbols:
        return array
    if array.ndim == 2 and array.shape[0] == symbols:
        return array.T
    if array.ndim == 2 and 1 in array.shape:
        return array.ravel()
    raise ValueError(f"{what} has the shape {array.shape}, and a block takes {symbols} symbols; "
                     "give blocks by data tones, or check the profile")


def as_symbols(array: Array, symbols: int) -> Array:
    flat = plain(by_blocks(array, symbols, "the payload"), TYPES["cf32"]).ravel()
    return check_finite(flat, "symbol")


def as_mask(mask: ArrayLike, symbols: int) -> Array:
    marks = by_blocks(np.asarray(mask), symbols, "the mask")
    if marks.dtype.kind not in "bc" and not np.isin(marks, (0, 1)).all():
        raise ValueError("the mask has values other than 0 and 1; give Booleans")
    if not marks.size or marks.size % symbols:
        raise ValueError(f"the mask has {marks.size} entries; give {symbols} for each block")
    return plain(marks, np.dtype(bool)).ravel()


def as_samples(samples: ArrayLike) -> Array:
    """A list of complex64; or of pairs, I then Q, of int16 or int8."""
    array = np.asarray(samples)
    if array.dtype.kind == "i" and array.dtype.itemsize <= 2 and array.shape[1:] == (2,):
        return plain(array, array.dtype.newbyteorder("="))
    if array.dtype.kind not in "fc" or array.size not in array.shape:
        raise ValueError(f"the samples are {array.dtype} in the shape {array.shape}; give a list "
                         "of complex values, or int16 or int8 pairs from reshape(-1, 2)")
    return plain(array, TYPES["cf32"]).ravel()


def finite_samples(samples: ArrayLike) -> Array:
    """For libcrest, which unlike the kit does not check them."""
    data = as_samples(samples)
    return check_finite(data, "sample") if data.dtype == np.complex64 else data


def as_floats(samples: Array) -> Array:
    """From what as_samples() gives."""
    if samples.dtype.kind != "i":
        return samples
    floats: Array = samples.astype(np.float32) / -np.float32(np.iinfo(samples.dtype).min)
    return floats.view(np.complex64).ravel()


def from_floats(samples: Array, form: str) -> tuple[Array, bool]:
    """Round and saturate, as the library does; also give whether any sample saturated."""
    if form == "cf32":
        return samples, False
    limits = np.iinfo(TYPES[form])
    scaled = np.rint(samples.view(np.float32) * -np.float32(limits.min))
    held = scaled.clip(limits.min, limits.max)
    return held.astype(TYPES[form]).reshape(-1, 2), not np.array_equal(held, scaled)


def new_samples(count: int, form: str, out: Array | None = None) -> Array:
    shape = (count,) if form == "cf32" else (count, 2)
    if out is None:
        return np.empty(shape, TYPES[form])
    if not (isinstance(out, np.ndarray) and out.dtype == TYPES[form] and out.shape == shape
            and out.flags.c_contiguous and out.flags.writeable):
        raise ValueError(f"out must be a contiguous, writable {TYPES[form]} array "
                         f"of the shape {shape}")
    return out


def records_of(blocks: Array) -> Array:
    records = np.empty(len(blocks), RECORD)
    for name in _SHARED:
        records[name] = blocks[name]
    records["missed"] = blocks["flags"] & lib.CREST_MISSED
    return records


def blocks_of(records: ArrayLike) -> Array:
    """From a transmitter's records, or their choices alone."""
    choices = np.asarray(records)
    choices = (choices["choice"] if choices.dtype.names else choices).ravel()
    if choices.size and (choices.dtype.kind not in "iu" or choices.min() < 0):
        raise ValueError("records must be those of transmit(), or whole numbers from 0 up")
    blocks = np.zeros(len(choices), BLOCK)
    blocks["choice"] = choices
    return blocks


def read_records(path: str) -> Array:
    columns: Any = range(1, 1 + len(RECORD.descr))
    records: Array = np.loadtxt(path, RECORD, delimiter=",", skiprows=1, usecols=columns, ndmin=1)
    return records
