"""The format of everything a unit stores: the line `toeup KIND VERSION CRC32`, then JSON."""

import json
from binascii import crc32

from fes.errors import Damaged

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 1
_VERSION_2 = ("usage", "spell")  # whose rows are longer than version 1's


def _header(kind: str, version: int, body: bytes) -> bytes:
    return ("toeup %s %d %08x" % (kind, version, crc32(body))).encode()


def encode(kind: str, value: "Any") -> bytes:
    body = json.dumps(value).encode()
    return _header(kind, VERSION + (kind in _VERSION_2), body) + b"\n" + body


def decode(kind: str, data: bytes) -> "Any":
    header, _, body = data.partition(b"\n")
    words = header.split()
    version = int(words[2].decode()) if len(words) == 4 and words[2].isdigit() else 0
    if not version or header != _header(kind, version, body):
        raise Damaged("the stored %s record is damaged" % kind)
    if version > VERSION + (kind in _VERSION_2):
        raise Damaged("the stored %s record is from a later release; flash that release" % kind)
    return json.loads(body)
