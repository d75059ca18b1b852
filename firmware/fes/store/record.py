"""The format of everything a unit stores: the line `toeup KIND VERSION CRC32`, then JSON."""

import json
from binascii import crc32

from fes.errors import Damaged

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 1


def _header(kind: str, version: int, body: bytes) -> bytes:
    return ("toeup %s %d %08x" % (kind, version, crc32(body))).encode()


def encode(kind: str, value: "Any") -> bytes:
    body = json.dumps(value).encode()
    return _header(kind, VERSION, body) + b"\n" + body


def decode(kind: str, data: bytes) -> "Any":
    header, _, body = data.partition(b"\n")
    if header == _header(kind, VERSION, body):
        return json.loads(body)
    words = header.split()
    if len(words) == 4 and words[2].isdigit() and header == _header(kind, int(words[2].decode()), body):
        raise Damaged("the stored %s record is from a later release; flash that release" % kind)
    raise Damaged("the stored %s record is damaged" % kind)
