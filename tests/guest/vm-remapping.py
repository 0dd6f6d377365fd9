# SPDX-License-Identifier: MIT
"""In the guest: read one card's first register while the other's BARs come and go.

Prints how many reads gave another value.
"""

import mmap
import os
from pathlib import Path

COMMAND, MEMORY_SPACE = 4, 2
SWITCHES = 3000


def switch(card: Path) -> None:
    os.sched_setaffinity(0, {0})
    config = os.open(card / "config", os.O_RDWR)
    for i in range(SWITCHES):
        os.pwrite(config, bytes([i % 2 * MEMORY_SPACE]), COMMAND)


def count_strays(card: Path, other: Path) -> int:
    (card / "enable").write_text("1")
    with open(card / "resource0", "r+b") as bar:
        registers = memoryview(mmap.mmap(bar.fileno(), mmap.PAGESIZE)).cast("I")
    magic, strays = registers[0], 0
    child = os.fork()
    if not child:
        switch(other)
        os._exit(0)
    os.sched_setaffinity(0, {1})
    while not (ended := os.waitpid(child, os.WNOHANG))[0]:
        strays += sum(registers[0] != magic for _ in range(1000))
    assert ended[1] == 0
    return strays


first, second = (path.parent for path in Path("/sys/bus/pci/devices").glob("*/device")
                 if path.read_text() == "0x10f0\n")
print(count_strays(first, second) + count_strays(second, first))
