# SPDX-License-Identifier: MIT
"""unreserve.py RECORDED ABI: print ABI without the fields that lie in RECORDED's reserved words.

Both are libabigail's XML. What is left of two versions, the structures' sizes included, must be
the same. abidiff's own suppressions would hide every other change to such a structure as well.
"""
import re
import sys
from collections.abc import Iterator
from xml.etree import ElementTree


def offset(member: ElementTree.Element) -> int:
    return int(member.attrib["layout-offset-in-bits"])


def reserved_bits(struct: ElementTree.Element) -> Iterator[range]:
    members = struct.findall("data-member")
    ends = [*map(offset, members[1:]), int(struct.get("size-in-bits", 0))]
    for member, end in zip(members, ends):
        if re.fullmatch(r"reserved\d*", member[0].attrib["name"]):
            yield range(offset(member), end)


def main(recorded: str, abi: str) -> None:
    free: dict[str, list[range]] = {}
    for struct in ElementTree.parse(recorded).iter("class-decl"):
        free.setdefault(struct.attrib["name"], []).extend(reserved_bits(struct))

    corpus = ElementTree.parse(abi).getroot()
    for struct in list(corpus.iter("class-decl")):
        for member in struct.findall("data-member"):
            if any(offset(member) in bits for bits in free.get(struct.attrib["name"], [])):
                struct.remove(member)
    print(ElementTree.tostring(corpus, encoding="unicode"))


if __name__ == "__main__":
    main(*sys.argv[1:])
