# SPDX-License-Identifier: MIT
"""OFDM samples with a low peak-to-average power ratio, on the CPU or on the card."""
from ._calls import CrestWarning
from ._compare import compare
from ._files import Recording, read, write
from ._link import Frame
from ._native import ffi as _ffi, lib as _lib
from ._profile import Profile
from ._results import Comparison, Measurement
from ._streams import Receiver, Reducer, Transmitter
from ._waveforms import cfr, measure

__all__ = ["Comparison", "CrestWarning", "Frame", "Measurement", "Profile", "Receiver",
           "Recording", "Reducer", "Transmitter", "cfr", "compare", "measure", "read", "write"]
__version__: str = _ffi.string(_lib.crest_version()).decode()
