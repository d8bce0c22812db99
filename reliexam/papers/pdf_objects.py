"""Taking a PDF apart into the text of its objects, and writing one piece by piece.

A library takes five times as long to give each object, and would hold some 600 for each paper in memory.
"""

import io
import itertools
import re
import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass

_END = re.compile(rb"startxref\s+(\d+)\s+%%EOF\s*$")
_TABLE = re.compile(rb"xref\s+0 \d+\s+([\d\sfn]+)trailer(?!.*/(?:Prev|Encrypt)).*?/Root (\d+) 0 R", re.DOTALL)


@dataclass(frozen=True)
class Objects:
    texts: dict[int, bytes]
    """The text of a stream is its dictionary."""
    streams: dict[int, bytes]
    root: int


def read_objects(pdf: bytes) -> Objects:
    """It raises ValueError for what is no PDF."""
    if found := _plain_objects(pdf) or _plain_objects(_made_plain(pdf)):
        return found
    raise ValueError("it has no table of objects")


def _plain_objects(pdf: bytes) -> Objects | None:
    """Of a file with one table and no compressed objects, as Typst writes."""
    if not (end := _END.search(pdf[-100:])) or not (table := _TABLE.match(pdf, int(end[1]))):
        return None
    words = table[1].split()
    starts = sorted((int(at), number) for number, at in enumerate(words[::3]) if words[3 * number + 2] == b"n")
    found = Objects({}, {}, int(table[2]))
    for (start, number), (stop, _) in itertools.pairwise([*starts, (table.start(), 0)]):
        text = pdf[pdf.index(b"obj", start) + 3 : pdf.rindex(b"endobj", start, stop)].strip()
        if text.endswith(b"endstream"):
            text, data = re.split(rb"(?<=>>)\s*stream\r?\n", text, maxsplit=1)
            if not (length := re.search(rb"/Length (\d+)\s*[/>]", text)):
                return None
            found.streams[number] = data[: int(length[1])]
        found.texts[number] = text
    return found


def _made_plain(pdf: bytes) -> bytes:
    """Somebody may have saved a paper again in another program."""
    import pikepdf

    try:
        with pikepdf.open(io.BytesIO(pdf)) as opened:
            opened.save(plain := io.BytesIO(), object_stream_mode=pikepdf.ObjectStreamMode.disable)
    except (pikepdf.PdfError, pikepdf.PasswordError) as error:
        raise ValueError(error) from None
    return plain.getvalue()


_ENTRY = struct.Struct(">BQH")
"""In the cross-reference stream: 1 and an offset, or 2, the stream that holds the object, and its place there."""
_FREE = _ENTRY.pack(0, 0, 0xFFFF)


class PdfWriter:
    """Objects are given in PDF syntax, under numbers that `reserve` hands out."""

    def __init__(self) -> None:
        self._entries = bytearray(_FREE)
        self._pending = io.BytesIO()
        self._taken = 0
        self._pending.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")

    def reserve(self) -> int:
        self._entries += _FREE
        return len(self._entries) // _ENTRY.size - 1

    def reserve_many(self, count: int) -> range:
        first = len(self._entries) // _ENTRY.size
        self._entries += _FREE * count
        return range(first, first + count)

    def add_stream(self, number: int, dictionary: bytes, data: bytes) -> None:
        self._locate(number, 1, self._offset(), 0)
        self._pending.write(b"%d 0 obj\n%b\nstream\n%b\nendstream\nendobj\n" % (number, dictionary, data))

    def add_objects(self, objects: Mapping[int, bytes]) -> None:
        """Objects that are not streams, compressed together."""
        holder, index, offset = self.reserve(), bytearray(), 0
        for place, (number, content) in enumerate(objects.items()):
            self._locate(number, 2, holder, place)
            index += b"%d %d " % (number, offset)
            offset += len(content) + 1
        entries = b"/Type /ObjStm /N %d /First %d" % (len(objects), len(index))
        self._add_compressed(holder, entries, bytes(index) + b"\n".join(objects.values()))

    def finish(self, catalog: int) -> None:
        number, start = self.reserve(), self._offset()
        self._locate(number, 1, start, 0)
        entries = b"/Type /XRef /W [1 8 2] /Size %d /Root %d 0 R" % (number + 1, catalog)
        self._add_compressed(number, entries, bytes(self._entries))
        self._pending.write(b"startxref\n%d\n%%%%EOF\n" % start)

    def take(self) -> bytes:
        """What has been written since the last call."""
        data, self._pending = self._pending.getvalue(), io.BytesIO()
        self._taken += len(data)
        return data

    def _add_compressed(self, number: int, entries: bytes, content: bytes) -> None:
        data = zlib.compress(content, 1)
        self.add_stream(number, b"<< %b /Filter /FlateDecode /Length %d >>" % (entries, len(data)), data)

    def _locate(self, number: int, kind: int, where: int, place: int) -> None:
        _ENTRY.pack_into(self._entries, number * _ENTRY.size, kind, where, place)

    def _offset(self) -> int:
        return self._taken + self._pending.tell()
