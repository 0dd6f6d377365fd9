# SPDX-License-Identifier: MIT
"""Reports that can draw themselves."""
from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module
from typing import Any, Dict

Curves = Iterable[tuple[str, Dict[str, Any]]]


def _draw(curves: Curves, ccdf: str, above: str) -> Any:
    try:
        pyplot = import_module("matplotlib.pyplot")
    except ImportError as error:
        raise ImportError("plot() needs matplotlib; install it") from error
    curves = list(curves)
    count = 3 if any(fields.get("errors") for _, fields in curves) else 2
    figure, axes = pyplot.subplots(1, count, figsize=(5.5 * count, 4.5), layout="constrained")
    for name, fields in curves:
        style = {"label": name.replace("$", r"\$")}
        if fields.get(ccdf):
            axes[0].semilogy(fields[ccdf]["papr_db"], fields[ccdf]["share"], **style)
        if spectrum := fields.get("spectrum"):
            axes[1].plot(spectrum["frequency"], spectrum["power_db"], **style)
            axes[1].set(xlabel=f"Frequency ({spectrum['unit']})", ylabel="Power density (dB)")
        if errors := fields.get("errors"):
            axes[2].semilogy([point["ebn0_db"] for point in errors],
                             [point["ber"] or float("nan") for point in errors], "o-", **style)
            axes[2].set(xlabel="Eb/N0 (dB)", ylabel="Bit error rate")
    axes[0].set(xlabel="Power over the mean (dB)", ylabel=f"Share of {above} above (CCDF)")
    axes[0].legend()
    for panel in axes:
        panel.grid(True)
    return figure


class Measurement(Dict[str, Any]):
    """The fields of ``crest measure --json``."""

    def plot(self) -> Any:
        """Draw the CCDF and the spectrum, beside the reference's; give matplotlib's figure."""
        recordings = filter(None, (self.get("reference"), self))
        return _draw(((each["input"], each) for each in recordings), "sample_ccdf", "samples")


class Comparison(Dict[str, Any]):
    """The fields of ``crest compare --json``."""

    def plot(self, theory: bool = False) -> Any:
        """Draw the CCDF, the spectrum and any error rates; give matplotlib's figure."""
        schemes = self["schemes"] + ([self["theory"]] if theory else [])
        return _draw(((each["scheme"], each) for each in schemes), "ccdf", "blocks")
