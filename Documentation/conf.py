# SPDX-License-Identifier: MIT
"""Sphinx's settings, and a directive that takes a header's comments through Linux's kernel-doc."""
import os
import re
import subprocess
import sys
from pathlib import Path

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

TOP = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TOP / "Documentation"))
sys.path.insert(0, os.environ.get("CREST_BUILD", str(TOP / "build")) + "/python")

project = "Crest"
author = copyright = "The Crest contributors"
version = release = ".".join(
    re.findall(r"^#define CREST_LIB_\w+ (\d+)$", (TOP / "lib/api/crest.h").read_text(), re.M))
extensions = ["card_tables", "sphinx.ext.autodoc"]
autodoc_typehints = "none"
autodoc_member_order = "bysource"
exclude_patterns = ["figures/*.rst"]
highlight_language = "none"
html_theme_options = {"page_width": "1200px", "body_max_width": "none"}


class KernelDoc(SphinxDirective):
    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        header = str(TOP / self.arguments[0])
        tools = subprocess.check_output([TOP / "tools/vm/kernel", "tools"], text=True).strip()
        text = subprocess.check_output([f"{tools}/scripts/kernel-doc", "-rst", "-Werror",
                                        "-sphinx-version", "4.0.0", header], text=True)
        parent = nodes.section()
        self.env.note_dependency(header)
        self.state.nested_parse(StringList(text.expandtabs().splitlines(), header), 0, parent)
        return parent.children


def setup(app: Sphinx) -> None:
    app.add_directive("kernel-doc", KernelDoc)
