"""Reads a map's image as 8-bit grey values.

PGM is read here, where its size can be held against the file's before any memory is taken.
Pillow reads the other formats.
"""

from __future__ import annotations

import os
import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import numpy as np

from rs_planner.errors import InvalidInputError, MissingDependencyError
from rs_planner.occupancy.cells import check_size

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from PIL.Image import Image

WHITE = 255

_HEADER_BYTES = 1 << 16
_TEXT_BLOCK_BYTES = 1 << 20
_COMMENT = rb"#[^\r\n]*[\r\n]"
_PNM_HEADER = re.compile(
    rb"P[256]" + 3 * (rb"(?:\s|%b)+(\d{1,18})" % _COMMENT) + rb"(?:\s|%b)" % _COMMENT
)
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
# Deflate shrinks by at most 1,032 to 1, and a pixel takes at least a bit.
_PNG_MAX_PIXELS_PER_BYTE = 1032 * 8
_OTHER_FORMATS = ("BMP", "GIF", "JPEG", "PPM", "TIFF")


class Pixels(NamedTuple):
    """An image, top row first. `surplus` says what the file holds beyond it, as "9 bytes"."""

    grey: NDArray[np.uint8]
    see_through: NDArray[np.bool_] | None = None
    surplus: str = ""


def read_image(path: Path) -> Pixels:
    """Read the image, going by its content and not its name. Errors give only the cause."""
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
        size = file.seek(0, os.SEEK_END)
        if not head:
            raise InvalidInputError("the file is empty")
        if head.startswith((b"P2", b"P5")):
            return _read_pgm(file, head, size)
        if head.startswith(b"version https://git-lfs"):
            raise InvalidInputError("it is a Git LFS pointer, not the image: run git lfs pull")
        return _read_with_pillow(file, head, size)


def _read_pgm(file: BinaryIO, head: bytes, size: int) -> Pixels:
    header = _PNM_HEADER.match(head)
    if header is None:
        raise InvalidInputError("the PGM header lacks a width, a height or a largest grey value")
    width, height, white = map(int, header.groups())
    if width == 0 or height == 0 or not 0 < white < 1 << 16:
        raise InvalidInputError(
            f"the PGM header is broken: {width} x {height} pixels with grey values up to {white}"
        )
    check_size(width, height)

    # A header written with Windows line ends has one byte more before the pixels.
    line_ends = set(re.findall(rb"\r\n?", header[0][:-1]))
    is_windows = head.startswith(b"\r\n", header.end() - 1) and b"\r" not in line_ends
    count, available = width * height, size - file.seek(header.end() + is_windows)
    is_text = head.startswith(b"P2")
    sample = np.dtype(">u2" if white > WHITE else "u1")
    needed = 2 * count - 1 if is_text else count * sample.itemsize
    if available < needed:
        raise InvalidInputError(
            f"it is truncated: {width} x {height} pixels need {needed:,} bytes or more, "
            f"but {available:,} follow the header"
        )
    if is_text:
        grey, surplus = _read_pgm_text(file, count, white)
    else:
        grey = _to_8_bits(np.frombuffer(file.read(needed), sample), white)
        surplus = _bytes_beyond(file, file.tell(), size)
    return Pixels(grey.reshape(height, width), surplus=surplus)


def _bytes_beyond(file: BinaryIO, end: int, size: int) -> str:
    """What follows the pixels, unless it is an editor's line end."""
    file.seek(end)
    return "" if file.read(3) in (b"", b"\n", b"\r\n") else f"{size - end:,} bytes"


def _read_pgm_text(file: BinaryIO, count: int, white: int) -> tuple[NDArray[np.uint8], str]:
    grey = np.empty(count, dtype=np.uint8)
    done = 0
    while done < count:
        block = file.read(_TEXT_BLOCK_BYTES) + file.readline()
        if not block:
            raise InvalidInputError(f"it is truncated: it has {done:,} of {count:,} pixels")
        block = re.sub(_COMMENT, b" ", block + b"\n")
        if stray := block.translate(None, b"0123456789 \t\r\n\v\f"):
            raise InvalidInputError(f"{chr(stray[0])!r} stands among the PGM's grey values")
        if not block.isspace():
            values = np.fromstring(block, dtype=np.int64, sep=" ")
            grey[done : done + len(values)] = _to_8_bits(values[: count - done], white)
            done += len(values)
    while block := file.read(_TEXT_BLOCK_BYTES) + file.readline():
        done += len(re.sub(_COMMENT, b" ", block + b"\n").split())
    return grey, f"{done - count:,} values" if done > count else ""


def _to_8_bits(values: NDArray[np.integer], white: int) -> NDArray[np.uint8]:
    if values.min() < 0 or values.max() > white:
        raise InvalidInputError(
            f"grey values must lie from 0 to {white}, got {values.min()} to {values.max()}"
        )
    if white == WHITE:
        return values.astype(np.uint8, copy=False)
    table: NDArray[np.uint8] = np.rint(np.linspace(0, WHITE, white + 1)).astype(np.uint8)
    return table[values]


def _read_with_pillow(file: BinaryIO, head: bytes, size: int) -> Pixels:
    try:
        import PIL.Image
    except ImportError as error:
        raise MissingDependencyError(
            "a map image other than PGM needs Pillow: "
            "sudo apt install python3-pil, or pip install pillow"
        ) from error

    file.seek(0)
    try:
        if head.startswith(_PNG_SIGNATURE):
            return _pixels(_open_png(file, size))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PIL.Image.DecompressionBombWarning)
            image = PIL.Image.open(file, formats=_OTHER_FORMATS)
            check_size(*image.size)
            pixels = _pixels(image)
            return pixels._replace(surplus=_ppm_surplus(file, head, size))
    except (InvalidInputError, MemoryError):
        raise
    except PIL.UnidentifiedImageError as error:
        formats = ", ".join(("PGM", "PNG", *_OTHER_FORMATS))
        raise InvalidInputError(f"it is not an image in any of the formats {formats}") from error
    except PIL.Image.DecompressionBombError as error:
        raise InvalidInputError(f"it is too large: {error}") from error
    except Exception as error:  # Pillow's decoders raise errors of many kinds on damaged files.
        raise InvalidInputError(f"it is broken or truncated: {error}") from error


def _ppm_surplus(file: BinaryIO, head: bytes, size: int) -> str:
    """What follows the pixels of a binary PPM."""
    if not head.startswith(b"P6") or (header := _PNM_HEADER.match(head)) is None:
        return ""
    width, height, white = map(int, header.groups())
    return _bytes_beyond(file, header.end() + 3 * width * height * (1 + (white > WHITE)), size)


def _open_png(file: BinaryIO, size: int) -> Image:
    # Not through Image.open, whose own limit on pixels lies below ours.
    from PIL.PngImagePlugin import PngImageFile

    image = PngImageFile(file)
    width, height = image.size
    check_size(width, height)
    if width * height > size * _PNG_MAX_PIXELS_PER_BYTE:
        raise InvalidInputError(
            f"it is truncated: {size:,} bytes cannot hold {width} x {height} pixels"
        )
    image.verify()
    file.seek(0)
    return PngImageFile(file)


def _pixels(image: Image) -> Pixels:
    if image.mode == "F":
        raise InvalidInputError("its pixels are floating-point numbers: save it with 8 or 16 bits")
    if image.mode.startswith("I"):  # 16-bit grey, which Pillow's conversion would clip
        values = np.asarray(image)
        key = image.info.get("transparency")
        return Pixels(_to_8_bits(values, 0xFFFF), None if key is None else values == key)
    if "transparency" in image.info or image.mode in ("LA", "PA", "RGBA"):
        image = image if image.mode == "LA" else image.convert("RGBA")
        return Pixels(np.asarray(image.convert("L")), np.asarray(image.getchannel("A")) < WHITE)
    return Pixels(np.asarray(image.convert("L")))
