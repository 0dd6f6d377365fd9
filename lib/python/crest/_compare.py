# SPDX-License-Identifier: MIT
"""Schemes side by side."""
from __future__ import annotations

import os
from typing import Any

import numpy as np

from ._arrays import as_symbols
from ._calls import Struct, reported, spelt
from ._files import Samples, memory_file
from ._native import lib
from ._profile import Profile, text_of
from ._results import Comparison

TEXTS = ("papr_reference", "snr", "ebn0", "channel", "equaliser", "amplifier", "aclr_spacing",
         "max_papr", "papr_level", "max_evm", "min_aclr")


def compare(*schemes: str, profile: str | Profile = "", blocks: int | None = None, seed: int = 1,
            input: Samples | None = None, pad: bool = False, engine: str | None = None,
            threads: int | None = None, **keys: Any) -> Comparison:
    """Send the same data through each scheme, as ``crest compare`` does.

    :param schemes: such as ``"slm,u=8"``; with none, one of each kind that fits.
    :param input: your own symbols, as blocks by tones or a file's name, in place of random bits.
    :param keys: profile keys, and the command's options: ``snr=[5, 10]``, ``amplifier="rapp"``.
    """
    texts = {name: spelt(value) for name in TEXTS if (value := keys.pop(name, None)) is not None}
    text = text_of(profile, keys)
    if input is None or isinstance(input, (str, os.PathLike)):
        file = Struct("file", path=input)
    else:
        with Profile(text, scheme="ofdm", cfr="", engine="soft,threads=0") as grid:
            file = memory_file(as_symbols(np.asarray(input), grid.symbols), "the input")
    asked = Struct("comparing", engine=engine, profile=text, schemes=[*map(spelt, schemes)] or None,
                   blocks=blocks, seed=seed, threads=threads, input=file,
                   flags=lib.CREST_SEND_PAD if pad else 0, **texts)
    return Comparison(reported(lib.crest_compare, asked.pointer))
