"""Turns the bytes of a file or a pipe into lines of text."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
from typing import BinaryIO

from rs_planner.errors import InvalidInputError
from rs_planner.text import sniff_encoding

MAX_LINE = 1 << 20
"""The most characters in a line or a cell. A spreadsheet's cell holds 32,767."""

_BLOCK_BYTES = 1 << 18
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive: save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save it as CSV",
    b"\x1f\x8b": "compressed: unpack it, or pipe it through zcat",
}
# A byte that is not UTF-8 travels as a lone surrogate, and can be written back as it came.
_FOREIGN_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}


def as_western(text: str) -> str:
    """Return the text with any bytes that were not UTF-8 read as Windows-1252."""
    return text.translate(_WINDOWS_1252) if _FOREIGN_BYTE.search(text) else text


class Source:
    """Text that arrives in blocks of whole lines.

    Attributes:
        encoding: The name of the text's codec.
        byte_order_mark: The bytes that came before the text, if any.
        lines_read: How many lines have been handed out.
    """

    def __init__(self, file: BinaryIO, encoding: str | None) -> None:
        self._file = file
        self._unread = file.read(_BLOCK_BYTES)
        for signature, what in _NOT_TEXT.items():
            if self._unread.startswith(signature):
                raise InvalidInputError(f"it is {what}")
        self.encoding, self.byte_order_mark = sniff_encoding(self._unread)
        self._ended = len(self._unread) < _BLOCK_BYTES
        self._unread = self._unread[len(self.byte_order_mark) :]
        errors = "surrogateescape" if self.encoding == "utf-8" else "strict"
        if encoding is not None and self.encoding == "utf-8" and not self.byte_order_mark:
            self.encoding, errors = encoding.removesuffix("-sig"), "strict"
        self._decoder = codecs.getincrementaldecoder(self.encoding)(errors)
        self._partial_line = ""
        self.lines_read = 0

    def read_lines(self) -> list[str]:
        """Return the next lines with their line ends, or none at the end of the input."""
        lines: list[str] = []
        while not lines and (self._unread or not self._ended):
            text = self._partial_line + self._decode_block()
            if self._ended:
                text = text.rstrip("\x00\x1a")  # padding, and DOS's end of file
            lines = io.StringIO(text, newline="").readlines()
            if "\0" in text:
                line = next(index for index, line in enumerate(lines) if "\0" in line)
                raise self._refusal(line, "has a zero byte, so this is not a text file")
            if lines and len(lines[0]) > MAX_LINE:
                raise self._refusal(0, f"is longer than the limit of {MAX_LINE:,} characters")
            self._partial_line = "" if self._ended or not lines else lines.pop()
        self.lines_read += len(lines)
        return lines

    def share_read(self) -> float | None:
        """Return how much of a file has been read, or None for a pipe."""
        status = os.fstat(self._file.fileno())
        if not stat.S_ISREG(status.st_mode) or status.st_size == 0:
            return None
        return min(self._file.tell() / status.st_size, 1.0)

    def _decode_block(self) -> str:
        data, self._unread = self._unread, b""
        if not data:
            data = self._file.read(_BLOCK_BYTES)
            self._ended = len(data) < _BLOCK_BYTES
        try:
            return self._decoder.decode(data, final=self._ended)
        except UnicodeDecodeError as error:
            before = error.object[: error.start].decode(self.encoding, "replace")
            line = len(re.findall(r"\r\n?|\n", self._partial_line + before))
            raise self._refusal(line, f"is not {self.encoding} text: {error.reason}") from error

    def _refusal(self, index: int, cause: str) -> InvalidInputError:
        return InvalidInputError(f"line {self.lines_read + index + 1} {cause}")
