# SPDX-License-Identifier: MIT
"""The directive that makes the tables of card.rst from the headers in uapi/:

    .. card-table:: registers PREFIX
    .. card-table:: constants PREFIX...
    .. card-table:: struct NAME
    .. card-table:: enum NAME

A name that the headers lack, or one that they do not describe, fails the build."""
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

UAPI = Path(__file__).resolve().parents[1] / "uapi"
HEADERS = [UAPI / "crest_regs.h", UAPI / "crest_abi.h"]
COMMENT = r"/\*(?:(?!\*/).)*\*/"
ACCESS = "read-only|write-only|write 1 to clear"
NAME = r"\b([A-Z][A-Z0-9]+(?:_[A-Z0-9]+)*(?:_\*)?(?![a-z])|crest_[a-z_.]*[a-z])"
ABBREVIATIONS = {"DMA", "PCI", "BAR0", "MSI", "QAM"}

Row = list[str]


class HeaderError(Exception):
    """The headers do not say what a table needs."""


class Table(NamedTuple):
    titles: Row
    rows: list[Row]
    remarks: str = ""


class Define(NamedTuple):
    name: str
    value: str
    meaning: str
    group: str


def source() -> str:
    return "\n".join(header.read_text() for header in HEADERS)


def find(pattern: str, what: str) -> re.Match[str]:
    if match := re.search(pattern, source(), re.M | re.S):
        return match
    raise HeaderError(f"uapi/ has no {what}")


def prose(comment: str) -> str:
    """A comment's words, on one line."""
    return " ".join(re.sub(r"^/\*+|\*/$|^ \*(?!/)", "", comment, flags=re.M).split())


def defines(prefix: str) -> list[Define]:
    """Those that start with @prefix. One with no comment of its own has that of its group."""
    found = []
    for run in re.finditer(rf"^(?:({COMMENT})\n)?((?:#define [^\n]*\n)+)", source(), re.M | re.S):
        group = prose(run[1] or "")
        for name, value, comment in re.findall(
                rf"^#define (\w+(?:\(.*?\))?) (.*?)(?: ({COMMENT}))?$", run[2], re.M):
            if name.startswith(prefix):
                value = re.sub(r"^\((.*)\)$", r"\1", value)
                found.append(Define(name, value, prose(comment) or group, group))
    if not found:
        raise HeaderError(f"uapi/ defines nothing that starts with {prefix}")
    return found


def registers(prefix: str) -> Table:
    rows = []
    for name, offset, meaning, group in defines(prefix):
        marks = re.match(rf"(64)?(?:, )?({ACCESS})?: ", meaning)
        bits, access = marks.groups() if marks else (None, None)
        shared = re.search(ACCESS, group)
        rows.append([offset, bits or "32", access or (shared[0] if shared else "read and write"),
                     name.removeprefix(prefix), meaning[marks.end() if marks else 0:]])
    return Table(["Offset", "Bits", "Access", "Name", "Meaning"], rows)


def constants(*prefixes: str) -> Table:
    return Table(["Name", "Value", "Meaning"],
                 [[define.name, define.value.replace("1U", "1"), define.meaning]
                  for prefix in prefixes for define in defines(prefix) if define.meaning])


def described(kind: str, name: str) -> tuple[str, dict[str, str], str]:
    """A type's body, and from its kernel-doc comment what each member means and what follows."""
    comment, body = find(rf"^/\*\*\n \* {kind} {name} - (.*?) \*/\n{kind} {name} {{(.*?)^}}",
                         f"{kind} {name} with a kernel-doc comment").groups()
    members, _, remarks = comment.partition(" *\n")
    _, *parts = re.split(r"^ \* @(\w+):", members, flags=re.M)
    return body, dict(zip(parts[::2], map(prose, parts[1::2]))), prose(remarks)


def size_of(c_type: str) -> int:
    if bits := re.fullmatch(r"__(?:u|le)(\d+)", c_type):
        return int(bits[1]) // 8
    name = c_type.removeprefix("struct ")
    return int(find(rf"^CREST_ASSERT_SIZE\({name}, (\d+)\)", f"size for {c_type}")[1])


def number(text: str) -> int:
    return int(text if text.isdecimal() else defines(text)[0].value, 0)


def struct(name: str) -> Table:
    body, meanings, remarks = described("struct", name)
    rows, offset = [], 0
    for c_type, field, count in re.findall(r"^\t(.*) (\w+)(?:\[(\w+)\])?;", body, re.M):
        size = size_of(c_type) * number(count or "1")
        rows.append([str(offset), str(size), f"{field}[{number(count)}]" if count else field,
                     meanings.get(field, "")])
        offset += size
    if offset != size_of(f"struct {name}"):
        raise HeaderError(f"the fields of struct {name} come to {offset} bytes, not to its size")
    return Table(["Offset", "Bytes", f"struct {name}", "Meaning"], rows, remarks)


def enum(name: str) -> Table:
    """Without a last member that only counts the others."""
    body, meanings, remarks = described("enum", name)
    return Table(["Value", f"enum {name}", "Meaning"],
                 [[value, member, meanings.get(member, "")]
                  for member, value in re.findall(r"^\t(\w+) = (.*),$", body, re.M)
                  if meanings.get(member) != "how many there are"], remarks)


KINDS: dict[str, Callable[..., Table]] = {
    "registers": registers, "constants": constants, "struct": struct, "enum": enum}


def inline(text: str) -> Iterator[nodes.Node]:
    """Text whose identifiers are set as code, without kernel-doc's marks."""
    for index, part in enumerate(re.split(NAME, re.sub(r"[&@](?=\w)", "", text))):
        is_code = index % 2 and part not in ABBREVIATIONS
        yield nodes.literal(text=part) if is_code else nodes.Text(part)


def row_node(cells: list[list[nodes.Node]]) -> nodes.row:
    return nodes.row("", *(nodes.entry("", nodes.paragraph("", "", *cell)) for cell in cells))


def table_nodes(table: Table) -> Iterator[nodes.Node]:
    """The last column is prose, and the others are code."""
    body = nodes.tbody()
    for *facts, meaning in table.rows:
        if not meaning:
            raise HeaderError(f"uapi/ does not describe {' '.join(facts)}")
        cells: list[list[nodes.Node]] = [[nodes.literal(text=fact)] for fact in facts]
        body += row_node([*cells, list(inline(meaning))])
    head = nodes.thead("", row_node([[nodes.Text(title)] for title in table.titles]))
    columns = [nodes.colspec(colwidth=1) for _ in table.titles]
    yield nodes.table("", nodes.tgroup("", *columns, head, body, cols=len(columns)),
                      classes=["colwidths-auto"])
    if table.remarks:
        yield nodes.paragraph("", "", *inline(table.remarks))


class CardTable(SphinxDirective):
    required_arguments = 2
    final_argument_whitespace = True

    def run(self) -> list[nodes.Node]:
        kind, names = self.arguments
        for header in HEADERS:
            self.env.note_dependency(str(header))
        if kind not in KINDS:
            raise self.error(f"'{kind}' is not one of {', '.join(KINDS)}")
        try:
            return list(table_nodes(KINDS[kind](*names.split())))
        except HeaderError as error:
            raise self.error(str(error)) from None


def setup(app: Sphinx) -> None:
    app.add_directive("card-table", CardTable)
