# SPDX-License-Identifier: MIT
"""Running the command, and writing a table for the manual."""
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
CREST = Path(os.environ.get("CREST_BUILD", HERE.parents[1] / "build")) / "crest"
NOTICE = ".. SPDX-License-Identifier: MIT\n.. Written by `make figures`.\n"


def crest(*words: str, given: bytes = b"") -> bytes:
    done = subprocess.run([CREST, *words], input=given, stdout=subprocess.PIPE, check=False)
    if done.returncode:
        sys.exit(f"figures: this failed: crest {' '.join(words)}")
    return done.stdout


def write_table(path: Path, table: str) -> None:
    path.write_text(f"{NOTICE}\n{table}")


def rst_table(head: list[str], groups: list[tuple[str, list[list[str]]]]) -> str:
    """A table whose groups of rows each have a caption across all columns, or an empty one."""
    every = [head, *(row for _, rows in groups for row in rows)]
    widths = [max(map(len, column)) for column in zip(*every)]
    widths[0] += max(0, max(len(caption) for caption, _ in groups) - sum(widths))

    def line(cells: list[str]) -> str:
        return "  ".join(cell.ljust(width) for cell, width in zip(cells, widths)).rstrip()

    rule = line(["=" * width for width in widths])
    lines = [rule, line(head), rule]
    for caption, rows in groups:
        lines += [caption, "-" * len(rule)] if caption else []
        lines += map(line, rows)
    return "\n".join([*lines, rule, ""])
