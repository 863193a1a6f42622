"""Tells the encoding of a text file that someone saved from its first bytes."""

import codecs

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)


def sniff_encoding(head: bytes) -> tuple[str, bytes]:
    """Return the encoding of a file that begins with `head`, and its byte-order mark, if any.

    UTF-16 without a mark shows by the zero in every other byte of ASCII letters. All else is
    reported as UTF-8, since a legacy code page leaves no sign of which one it is.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding, mark
    even, odd = head[0:1024:2], head[1:1024:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le", b""
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be", b""
    return "utf-8", b""
