# SPDX-License-Identifier: MIT
"""declare.py OUTPUT.c HEADER...: have cffi write the module that reaches all of these headers."""
import re
import sys
from pathlib import Path

from cffi import FFI

MORE = """
#define MFD_CLOEXEC ...
int memfd_create(const char *, unsigned int);
void free(void *);
extern "Python" void on_notice(void *, int, const char *);
extern "Python" int on_progress(void *, const char *, uint64_t, uint64_t);
"""


def declarations(header: str) -> str:
    """What cffi can parse. The compiler fills in each `...`."""
    text = re.sub(r"/\*.*?\*/|#ifdef __cplusplus.*?#endif", "", header, flags=re.S)
    text = re.sub(r"reserved\[.*\]", "reserved[...]", text)
    constants = re.findall(r"^#define (\w+) \S", text, flags=re.M)
    return re.sub(r"^#.*", "", text, flags=re.M) + "".join(f"#define {c} ...\n" for c in constants)


def main(output: str, *headers: str) -> None:
    ffi = FFI()
    ffi.cdef("".join(declarations(Path(header).read_text()) for header in headers))
    ffi.cdef(MORE)
    names = ["sys/mman.h", *(Path(header).name for header in headers)]
    ffi.set_source("crest._native", "".join(f"#include <{name}>\n" for name in names))
    ffi.emit_c_code(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
