# SPDX-License-Identifier: MIT
"""The Python that the manual and the README show."""
import re
from pathlib import Path
from textwrap import dedent

import pytest

TOP = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("page, start", [("Documentation/python.rst", r"code-block:: python\n"),
                                         ("README.md", r"In Python[^\n]*\n")])
def test_slow_the_code_runs(page, start, command, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    blocks = re.findall(start + r"((?:\n|    .*\n)+)", (TOP / page).read_text())
    names = {}
    exec("".join(map(dedent, blocks)), names)
    assert len(names["y"]) == len(names["x"]) > 0
