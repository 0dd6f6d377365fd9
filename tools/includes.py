# SPDX-License-Identifier: MIT
"""includes.py FILE...: name each #include that its folder may not have. Run it at the top."""
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# The first row that fits a file gives the project's headers that it may include, and the system's.
ANY = ".*"
NO_IO = r"(?!pthread|threads|unistd|fcntl|poll|signal|sys/(?!param)|pciaccess).*"
RULES = [
    ("uapi/", "uapi/.*", r"linux/(types|ioctl)\.h"),
    ("driver/", "(driver|uapi)/.*", "(linux|asm|trace)/.*"),
    ("lib/datapath/", "(lib/datapath|uapi)/.*", NO_IO),
    ("lib/api/crest.h", "", r"std(def|int)\.h"),
    ("lib/", r"lib/[^/]*|lib/datapath/datapath\.h|uapi/.*", "(?!pciaccess|jansson).*"),
    ("qemu-device/", r"(qemu-device|uapi)/.*|lib/datapath/datapath\.h", ANY),
    ("tools/cli/commands/list.c", r"tools/.*|lib/crest\.h", ANY),
    ("tools/", r"tools/.*|lib/crest\.h|lib/datapath/transform\.h", "(?!pciaccess).*"),
    ("Documentation/", r"lib/crest\.h", ANY),
]
# Where the builds look, after a file's own folder.
SEARCHED = ["uapi", "lib", "tools/cli"]


def find(name: str, quoted: bool, file: Path) -> str | None:
    folders = [file.parent] * quoted + SEARCHED + ["lib/datapath"] * (file.parts[0] == "qemu-device")
    paths = (os.path.normpath(Path(folder, name)) for folder in folders)
    return next(filter(os.path.isfile, paths), None)


def faults(file: Path) -> Iterator[str]:
    own, system = next((rule[1:] for rule in RULES if str(file).startswith(rule[0])), ("", ""))
    for number, line in enumerate(file.read_text().splitlines(), 1):
        if match := re.match(r'\s*#\s*include\s*([<"])(.*?)[>"]', line):
            header = find(match[2], match[1] == '"', file)
            if not re.fullmatch(own if header else system, header or match[2]):
                yield f"{file}:{number}: this folder may not include {header or match[2]}"


if __name__ == "__main__":
    sys.exit("\n".join(fault for name in sys.argv[1:] for fault in faults(Path(name))) or 0)
