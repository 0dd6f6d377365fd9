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
LAYERS = ["core", "vector", "fft", "ofdm", "search", "solver", "schemes", "ops"]
DATAPATH = r"lib/datapath/datapath\.h|uapi/.*"
PARSERS = r"lib/text/(basics|carriers|headroom|rivals|scan|spelling|complex_text|typography)\.h"
OPERATIONS = DATAPATH + r"|lib/datapath/(modem|reducer)\.h"
PUBLIC = r"lib/api/crest\.h|lib/kit/crestkit\.h"
# The command prints the kit's JSON, with the same helpers and names of keys.
CLI = rf"tools/cli/.*|{PUBLIC}|{PARSERS}|lib/kit/(json|results)\.h"
NO_SAMPLES = r"(?!complex|iconv|endian)"
RULES = [
    ("uapi/", "uapi/.*", r"linux/(types|ioctl)\.h"),
    ("driver/", "(driver|uapi)/.*", "(linux|asm|trace)/.*"),
    ("lib/datapath/core/arena.c", "lib/datapath/core/.*", r"sys/mman\.h|" + NO_IO),
    *((f"lib/datapath/{layer}/", f"lib/datapath/({'|'.join(LAYERS[:i + 1])})/.*|{OPERATIONS}", NO_IO)
      for i, layer in enumerate(LAYERS)),
    ("lib/datapath/", DATAPATH, NO_IO),
    ("lib/api/crest.h", "", r"std(def|int)\.h"),
    ("lib/kit/crestkit.h", PUBLIC, ""),
    ("lib/kit/scope.c", rf"lib/kit/.*|{PARSERS}|lib/text/fail\.h", "(?!pciaccess).*"),
    ("lib/kit/", rf"lib/kit/.*|{PUBLIC}|{PARSERS}|lib/datapath/fft/transform\.h", "(?!pciaccess).*"),
    *((f"lib/{folder}/", f"lib/(api|engine|text|{folder})/.*|{DATAPATH}", "(?!pciaccess|jansson).*")
      for folder in ("engine", "stream")),
    ("lib/", f"lib/(api|engine|text)/.*|{OPERATIONS}", "(?!pciaccess|jansson).*"),
    ("qemu-device/", f"qemu-device/.*|{DATAPATH}", ANY),
    ("tools/cli/commands/list.c", CLI, NO_SAMPLES + ANY),
    ("tools/", CLI, NO_SAMPLES + "(?!pciaccess).*"),
    ("Documentation/", PUBLIC, ANY),
]
# Where the builds look, after a file's own folder.
SEARCHED = ["uapi", "lib", "lib/api", "lib/kit", "tools/cli"]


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
