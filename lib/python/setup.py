# SPDX-License-Identifier: MIT
"""Pack what `make python` builds: in $CREST_BUILD if that is set, else in a temporary folder."""
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

TOP = Path(__file__).resolve().parent.parent.parent


def version() -> str:
    header = TOP / "lib/api/crest.h"
    if not header.exists():
        sys.exit("crest: this folder builds only inside Crest's whole source tree")
    return ".".join(re.findall(r"^#define CREST_LIB_[A-Z]+ (\d+)$", header.read_text(), re.M))


def check_tools() -> None:
    """make itself names the libraries that it lacks."""
    found = {
        "make": shutil.which("make"),
        "gcc": shutil.which(shlex.split(os.environ.get("CC") or "cc")[0]),
        "python3-dev": Path(sysconfig.get_path("include"), "Python.h").exists(),
    }
    missing = " ".join(package for package in found if not found[package])
    if missing:
        sys.exit(f"crest: install the Debian packages {missing}, or their equivalents")


class Make(build_ext):
    def run(self) -> None:
        if getattr(self, "editable_mode", False):
            sys.exit("crest: no editable install; use `make python` and PYTHONPATH=build/python")
        check_tools()
        build = Path(os.environ.get("CREST_BUILD") or self.build_temp).resolve()
        if subprocess.call(["make", "-C", str(TOP), f"-j{len(os.sched_getaffinity(0))}", "python",
                            f"B={build}", f"PYTHON={shlex.quote(sys.executable)}",
                            "PYTHON_LINK=a", "WERROR="]):
            sys.exit("crest: make failed; its message is above")
        package = Path(self.build_lib, "crest")
        shutil.copy(build / "python/crest/_native.abi3.so", package)
        shutil.copy(TOP / "LICENSES/MIT.txt", package / "LICENSE")


# setuptools would leave its own files among the source.
with TemporaryDirectory() as work:
    setup(
        version=version(),
        license="MIT",
        packages=["crest"],
        package_data={"crest": ["py.typed", "*.pyi"]},
        ext_modules=[Extension("crest._native", [], py_limited_api=True)],
        cmdclass={"build_ext": Make},
        options={
            "build": {"build_base": work},
            "egg_info": {"egg_base": work},
            "bdist_wheel": {"py_limited_api": "cp310"},
        },
    )
