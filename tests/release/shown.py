# SPDX-License-Identifier: MIT
"""shown.py [--list] PAGE: run the commands in a page's indented blocks, in the current folder.

A line that starts with "$ " is a command, and what follows it in the block must be its output. Any
other line that starts with crest or with tools/crest-vm need only succeed."""
import re
import subprocess
import sys
from pathlib import Path

COMMAND = re.compile(r" {4,}(\$ |(?=(?:crest|tools/crest-vm|parallel) (?!.*\[)(?!.*   )))(.*)")
# Values for the words that stand for one, and a shorter run.
SUBSTITUTES = {"--preset NAME": "--preset lte5", "--window R": "--window 4",
               "--blocks 1e9": "--blocks 1e3", "parallel ": "parallel --will-cite "}
SPEEDS = re.compile(r"(time|engine) ")


def commands(page):
    """Each with the lines of its output, or None."""
    found, output = [], None
    for line in re.sub(r"\\\n *", "", page.read_text()).splitlines():
        if match := COMMAND.fullmatch(line):
            output = [] if match[1] else None
            found.append((match[2], output))
        elif line and not line.startswith("    "):
            output = None
        elif output is not None:
            output.append(line)
    return found


def words(lines):
    """Without what depends on the machine: speeds, and in a table the column of blocks a second."""
    kept, speed = [], None
    for row in filter(None, map(str.split, lines)):
        if "/s" in row:
            speed = row.index("/s")
        if not SPEEDS.match(" ".join(row)):
            kept += [word for column, word in enumerate(row) if column != speed]
    return kept


def agree(shown, got):
    """Vector levels round differently."""
    try:
        return "." in shown and abs(float(shown.strip("%,")) - float(got.strip("%,"))) < 0.105 or shown == got
    except ValueError:
        return shown == got


def main():
    for command, output in commands(Path(sys.argv[-1])):
        for word, value in SUBSTITUTES.items():
            command = command.replace(word, value)
        print(command, flush=True)
        if "--list" in sys.argv:
            continue
        done = subprocess.run(["bash", "-o", "pipefail", "-c", command], stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        shown, got = words(output or []), words(done.stdout.splitlines())
        if done.returncode or output is not None and (
                len(shown) != len(got) or not all(map(agree, shown, got))):
            sys.exit(f"{command}\nexits with {done.returncode}, and prints:\n{done.stdout}")


main()
