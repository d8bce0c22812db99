"""One file to send to the printer."""

import functools
import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from reliexam.errors import InputError
from reliexam.papers.pdf_objects import Objects, PdfWriter, read_objects

_STRING = re.compile(
    functools.reduce(lambda inner, _: rb"\((?:[^\\()]|\\.|%b)*+\)" % inner, range(9), b"(?!)"), re.DOTALL
)
"""A string may hold balanced brackets."""
_REFERENCE = re.compile(rb"(\d+) 0 R")
_PARENT = re.compile(rb"(/StructParents?) (\d+)")
_BETWEEN = b"\n%\0\n"


def merge_for_duplex(pdfs: Iterable[Path]) -> Iterator[bytes]:
    """All the papers in order, with their tags, each padded to an even number of pages to start a fresh sheet."""
    merged = _Merged()
    for place, path in enumerate(pdfs):
        try:
            merged.add(read_objects(path.read_bytes()), b"%05d-" % place)
        except (OSError, LookupError, ValueError):
            raise InputError(f"{path}: cannot read this paper. Delete it and build again.") from None
        yield merged.file.take()
    merged.finish()
    yield merged.file.take()


def _value(text: bytes, name: bytes, pattern: bytes) -> bytes:
    return bytes(re.findall(name + rb"\s*" + pattern, text, re.DOTALL)[0])


def _numbers(text: bytes) -> list[int]:
    return list(map(int, _REFERENCE.findall(text)))


def _renumbered(text: bytes, numbers: Mapping[int, int]) -> bytes:
    """Backwards, a reference starts with fixed letters, which are much quicker to search for than digits."""
    pieces = re.split(rb"(R 0 \d+)", text[::-1])
    new = {(b"%d 0 R" % old)[::-1]: (b"%d 0 R" % number)[::-1] for old, number in numbers.items()}
    pieces[1::2] = map(new.__getitem__, pieces[1::2])
    return b"".join(pieces)[::-1]


class _Merged:
    def __init__(self) -> None:
        self.file = PdfWriter()
        self._page_tree, self._top_tag = self.file.reserve(), self.file.reserve()
        self._language = b""
        self._roles: dict[bytes, bytes] = {}
        # The entries of the two trees' lists, in PDF syntax.
        self._pages: list[bytes] = []
        self._tags: list[bytes] = []
        self._parents: list[bytes] = []
        self._ids: list[bytes] = []
        self._next_parent = 0
        self._images: dict[bytes, int] = {}

    def add(self, paper: Objects, prefix: bytes) -> None:
        """`prefix` sets the names of its table headers apart."""
        root = paper.texts[paper.root]
        pages, tags = (int(_value(root, name, rb"(\d+) 0 R")) for name in (b"/Pages", b"/StructTreeRoot"))
        numbers, images = {pages: self._page_tree, tags: self._top_tag}, _images(paper)
        # A picture that is on every paper is stored once.
        numbers |= {old: self._images[content] for old, content in images.items() if content in self._images}
        own = [old for old in paper.texts if old not in numbers]
        numbers |= zip(own, self.file.reserve_many(len(own)), strict=True)
        self._images |= {content: numbers[old] for old, content in images.items()}
        tree = paper.texts[tags]
        ids = set(_STRING.findall(_value(tree, b"/Names", rb"\[(.*?)\]"))) if b"/IDTree" in tree else set()

        def inert(string: re.Match[bytes]) -> bytes:
            text = string[0].replace(b" 0 R", rb"\0400 R").replace(b"/StructParent", rb"\057StructParent")
            return b"(" + prefix + text[1:] if text in ids else text

        joined = _STRING.sub(inert, _BETWEEN.join(paper.texts.values()))
        joined = _PARENT.sub(lambda found: b"%b %d" % (found[1], self._next_parent + int(found[2])), joined)
        texts = dict(zip(paper.texts, _renumbered(joined, numbers).split(_BETWEEN), strict=True))

        objects = {numbers[old]: texts[old] for old in own if old not in paper.streams and old != paper.root}
        for old in (old for old in own if old in paper.streams):
            self.file.add_stream(numbers[old], texts[old], paper.streams[old])
        leaves = _numbers(_value(paper.texts[pages], b"/Kids", rb"\[(.*?)\]"))
        self._pages += (b"%d 0 R" % numbers[old] for old in leaves)
        if len(leaves) % 2:
            blank, size = self.file.reserve(), _value(texts[leaves[0]], b"/MediaBox", rb"(\[.*?\])")
            objects[blank] = b"<< /Type /Page /Parent %d 0 R /MediaBox %b /Resources <<>> >>" % (self._page_tree, size)
            self._pages.append(b"%d 0 R" % blank)
        self.file.add_objects(objects)
        self._language = _value(root, b"/Lang", rb"(\(.*?\))")
        self._add_tags(texts[tags])

    def _add_tags(self, tree: bytes) -> None:
        self._tags.append(_value(tree, b"/K", rb"\[(.*?)\]"))
        for key, parents in re.findall(rb"(\d+) (\d+ 0 R)", _value(tree, b"/Nums", rb"\[(.*?)\]")):
            self._parents.append(b"%d %b" % (self._next_parent + int(key), parents))
        self._ids += re.findall(rb"/Names\s*\[(.*?)\]", tree, re.DOTALL)
        for roles in re.findall(rb"/RoleMap\s*<<(.*?)>>", tree, re.DOTALL):
            self._roles |= dict(re.findall(rb"(/\w+)\s*(/\w+)", roles))
        self._next_parent += int(_value(tree, b"/ParentTreeNextKey", rb"(\d+)"))

    def finish(self) -> None:
        pages, tags, parents, ids = map(b" ".join, (self._pages, self._tags, self._parents, self._ids))
        roles = b" ".join(map(b" ".join, self._roles.items()))
        catalog, tag_tree = self.file.reserve(), self.file.reserve()
        trees = b"/IDTree << /Names [%b] >> /ParentTree << /Nums [%b] >>" % (ids, parents)
        self.file.add_objects(
            {
                self._page_tree: b"<< /Type /Pages /Count %d /Kids [%b] >>" % (len(self._pages), pages),
                self._top_tag: b"<< /Type /StructElem /S /Document /P %d 0 R /K [%b] >>" % (tag_tree, tags),
                tag_tree: b"<< /Type /StructTreeRoot /K [%d 0 R] /RoleMap << %b >> %b /ParentTreeNextKey %d >>"
                % (self._top_tag, roles, trees, self._next_parent),
                catalog: b"<< /Type /Catalog /Pages %d 0 R /StructTreeRoot %d 0 R /MarkInfo << /Marked true >> "
                b"/Lang %b /ViewerPreferences << /Duplex /DuplexFlipLongEdge >> >>"
                % (self._page_tree, tag_tree, self._language),
            }
        )
        self.file.finish(catalog)


def _images(paper: Objects) -> dict[int, bytes]:
    """A digest of each, with its mask."""
    found = {}
    for number in (number for number in paper.streams if re.search(rb"/Subtype\s*/Image", paper.texts[number])):
        layers = (number, *map(int, re.findall(rb"/SMask (\d+) 0 R", paper.texts[number])))
        content = b"".join(_REFERENCE.sub(b"", paper.texts[each]) + paper.streams[each] for each in layers)
        found[number] = hashlib.sha256(content).digest()
    return found
