"""Maps from map_server's files."""

import io
import struct
import sys
import tracemalloc
import zlib

import numpy as np
import pytest
from PIL import Image

from rs_planner import Grid, MapFileError, MissingDependencyError, OccupancyMap, PlanningWarning

pytestmark = pytest.mark.filterwarnings("error::rs_planner.PlanningWarning")

YAML = """\
image: map.pgm
resolution: 0.05
origin: [-1.5, 2, 0.5]
negate: 0
occupied_thresh: 0.6
free_thresh: 0.2
"""
# 102 and 204 lie exactly on the thresholds. The first value is a line feed.
GREY = np.array([[10, 100, 102, 103], [153, 203, 204, 255]], dtype=np.uint8)
TRINARY = [[-1, -1, 0, 0], [100, 100, 100, -1]]
PGM = b"P5\n4 2\n255\n" + GREY.tobytes()


@pytest.fixture
def load(tmp_path):
    def load(yaml=YAML, image=PGM, image_name="map.pgm"):
        (tmp_path / "map.yaml").write_bytes(yaml.encode() if isinstance(yaml, str) else yaml)
        (tmp_path / image_name).write_bytes(image)
        return OccupancyMap.load(tmp_path / "map.yaml")

    return load


def saved(image, image_format="PNG", **options):
    file = io.BytesIO()
    image.save(file, image_format, **options)
    return file.getvalue()


def png_claiming(width, height):
    data = saved(Image.fromarray(GREY))
    header = b"IHDR" + struct.pack(">II", width, height) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


@pytest.mark.parametrize(
    ("mode", "negate", "cells"),
    [
        ("trinary", "0", TRINARY),
        ("trinary", "1", [[100, 100, 100, 100], [0, -1, -1, -1]]),
        ("Trinary", "true", [[100, 100, 100, 100], [0, -1, -1, -1]]),
        ("scale", "False", [[50, 1, 0, 0], [100, 100, 100, 99]]),
        ("scale", "1", [[100, 100, 100, 100], [0, 48, 50, 51]]),
        ("raw", "0", [[-1, -1, -1, -1], [10, 100, -1, -1]]),
        ("raw", "1", [[-1, -1, -1, -1], [10, 100, -1, -1]]),
    ],
)
def test_modes(load, mode, negate, cells):
    world = load(YAML.replace("negate: 0", f"negate: {negate}\nmode: {mode}"))
    assert world.cells.tolist() == cells


IMAGES = {
    "comments": b"P5 # made by hand\n#1 1\n4\t2\n# more\n255\n" + GREY.tobytes(),
    "Windows header": b"P5\r\n4 2\r\n255\r\n" + GREY.tobytes(),
    "old Mac header": b"P5\r4 2\r255\r" + GREY.tobytes(),
    "trailing line feed": PGM + b"\n",
    "text": b"P2\n4 2\n255\n10 100 102\r\n103 153 # note\n203 204 255",
    "text to 1020": b"P2 4 2 1020 40 400 408 412 612 812 816 1020\n",
    "16-bit": b"P5\n4 2\n65535\n" + (GREY.astype(int) * 257 - 9).astype(">u2").tobytes(),
    "16-bit PNG": saved(Image.fromarray(GREY.astype(np.uint16) * 257)),
    "BMP": saved(Image.fromarray(GREY), "BMP"),
    "PPM": saved(Image.fromarray(GREY).convert("RGB"), "PPM"),
    **{m: saved(Image.fromarray(GREY).convert(m)) for m in ("L", "LA", "P", "RGB", "RGBA")},
}


@pytest.mark.parametrize("name", IMAGES)
def test_image_formats(load, name):
    assert load(image=IMAGES[name]).cells.tolist() == TRINARY


def test_colours_count_by_their_brightness(load):
    colours = Image.fromarray(np.array([[(255, 0, 0), (0, 100, 0), (0, 0, 255)]], np.uint8))
    for image in (colours, colours.quantize(3)):
        assert load(YAML + "mode: raw", saved(image)).cells.tolist() == [[76, 59, 29]]


@pytest.mark.parametrize(("mode", "cell"), [("trinary", -1), ("scale", -1), ("raw", 10)])
def test_a_pixel_that_is_not_opaque_is_unknown(load, mode, cell):
    grey = Image.fromarray(GREY)
    with_alpha = grey.convert("LA")
    with_alpha.putpixel((0, 0), (10, 254))
    for image in (
        saved(with_alpha),
        saved(with_alpha.convert("RGBA")),
        saved(grey, transparency=10),
        saved(grey.convert("P"), transparency=10),
        saved(grey.convert("RGB"), transparency=(10, 10, 10)),
    ):
        assert load(f"{YAML}mode: {mode}", image).cells[1, :2].tolist() == [cell, 100]


AS_SAVED = {
    "plain": YAML,
    **{name: YAML.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "code page": ("# Büro, 20 m²\n" + YAML).encode("cp1252"),
    "Windows": YAML.replace("\n", "\r\n"),
    "old Mac": YAML.replace("\n", "\r"),
    "tabs": YAML.replace(": ", ":\t"),
    "pasted": YAML.replace(": ", ":\xa0").replace("-", "\u2212"),
    "exponent": YAML.replace("0.05", "5e-2"),
    "quoted": YAML.replace("0.05", '"0.05"').replace("map.pgm", "'./map.pgm'"),
    "backslash": YAML.replace("map.pgm", ".\\map.pgm"),
    "decimal comma": YAML.replace("0.05", "0,050"),
    "block list": YAML.replace("[-1.5, 2, 0.5]", "\n- -1.5\n- 2\n- .5"),
    "markers": "%YAML:1.0\n---\n" + YAML + "---\n",
    "other keys": YAML + "saved: 2024-13-45\nrooms: {a: [1, 2]}\nnegate: 0",
    "capitals": YAML.replace("origin", "Origin"),
}


@pytest.mark.parametrize("name", AS_SAVED)
def test_yaml_as_people_save_it(load, name):
    world = load(AS_SAVED[name])
    assert world.grid == Grid((-1.5, 2, 0.5), 0.05, width=4, height=2)
    assert world.cells.tolist() == TRINARY


def test_image_names(load, tmp_path, monkeypatch):
    assert load(YAML.replace("map.pgm", "007"), image_name="007").cells.tolist() == TRINARY
    legacy = YAML.replace("map.pgm", "büro 1.pgm").encode("cp1252")
    assert load(legacy, image_name="büro 1.pgm").cells.tolist() == TRINARY
    assert load(YAML.replace("map.pgm", str(tmp_path / "map.pgm"))).cells.tolist() == TRINARY
    monkeypatch.setenv("HOME", str(tmp_path))
    assert OccupancyMap.load("~/map.yaml").cells.tolist() == TRINARY


BAD_YAML = {
    "the file is empty": "# nothing\n",
    "it must have lines such as": "- 1\n",
    "it lacks resolution": YAML.replace("resolution", "size"),
    "it lacks free_thresh": YAML.replace("free_thresh: 0.2", "").replace("0.6", "0.1"),
    "line 2: resolution must be positive, got '0'": YAML.replace("0.05", "0"),
    "line 2: resolution must be a finite number": YAML.replace("0.05", "5 cm"),
    "resolution .* got '1,000'": YAML.replace("0.05", "1,000"),
    "line 3: origin .* got '-nan'": YAML.replace("-1.5", "-nan"),
    r"origin must be \[x, y, yaw\]": YAML.replace("-1.5", "-1,5"),
    "line 3 to 4 is not valid YAML": YAML.replace("]", ""),
    "line 4: negate": YAML.replace("negate: 0", "negate: maybe"),
    "occupied_thresh must be from 0 to 1": YAML.replace("0.6", "65"),
    "free_thresh must be at most occupied_thresh": YAML.replace("0.2", "0.7"),
    "mode must be trinary, scale or raw": YAML + "mode: binary",
    "lines 4 and 7 give different values for negate": YAML + "negate: 1",
    "image must be a single value": YAML.replace("map.pgm", ""),
    "tag .*python.* is not allowed": YAML.replace("map.pgm", "!!python/object/apply:str [a]"),
    "nested too deeply": "{a:\n " * 2000,
    "it is an image": PGM,
    "not YAML text": b"\x01\x02\x03",
    "too large": YAML + "#" * 2**20,
}


@pytest.mark.parametrize("cause", BAD_YAML)
def test_bad_yaml_is_named_with_the_cause(load, cause):
    with pytest.raises(MapFileError, match=rf"map\.yaml: .*{cause}"):
        load(BAD_YAML[cause])


@pytest.mark.parametrize(
    ("image", "cause"),
    [
        (b"", "empty"),
        (b"hello", "not an image"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"P5\n-4 2\n255\n", "header"),
        (b"P5\n0 2\n255\n", "header"),
        (b"P5\n1 1\n0\n\0", "header"),
        (b"P5\n1 1\n15\n\x10", "from 0 to 15"),
        (b"P2\n2 1\n255\n1 x", "'x'"),
        (b"P2\n3 1\n255\n100 100", "2 of 3 pixels"),
        (b"P5\n16000 16000\n255\n\0", "truncated"),
        (b"P2\n16000 16000\n255\n0", "truncated"),
        (b"P5\n100000 100000\n255\n\0", "too large"),
        (b"P6\n100000 100000\n255\n\0", "too large"),
        (png_claiming(16000, 16000), "truncated"),
        (png_claiming(100000, 100000), "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_image_is_named_before_memory_is_taken(load, image, cause):
    tracemalloc.start()
    try:
        with pytest.raises(MapFileError, match=rf"map\.pgm of map file .*map\.yaml: .*{cause}"):
            load(image=image)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", ["comments", "Windows header", "16-bit", "RGBA", "BMP"])
def test_an_image_cut_anywhere_is_refused(load, name):
    image = IMAGES[name]
    end = len(image) - 4 * (name == "RGBA")  # a PNG's last checksum covers no data
    for size in (*range(min(end, 80)), end - 1):
        with pytest.raises(MapFileError, match=r"map\.pgm"):
            load(image=image[:size])


def test_missing_files_are_named(load, tmp_path):
    with pytest.raises(MapFileError, match=r"other\.pgm .*No such file"):
        load(YAML.replace("map.pgm", "other.pgm"))
    with pytest.raises(MapFileError, match=r"other\.yaml: No such file"):
        OccupancyMap.load(tmp_path / "other.yaml")
    with pytest.raises(MapFileError, match="folder"):
        OccupancyMap.load(tmp_path)


@pytest.mark.parametrize(("module", "package"), [("yaml", "pyyaml"), ("PIL.Image", "pillow")])
def test_a_missing_package_is_named(load, monkeypatch, module, package):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingDependencyError, match=f"pip install {package}"):
        load(image=IMAGES["L"])


USUAL = YAML.replace("0.6", "0.65").replace("0.2", "0.196")
TEXT_PGM = b"P2 4 2 255 " + " ".join(map(str, GREY.flat)).encode()


@pytest.mark.parametrize(
    ("yaml", "warning"),
    [
        *((USUAL.replace("0.5]", f"{nan}]"), "yaw is .* taken as 0") for nan in ("-nan", ".NaN")),
        (
            USUAL.replace("map.pgm", "/home/robot/maps/map.pgm"),
            "is not there, so .*map.pgm is used",
        ),
        (USUAL.replace("map.pgm", r"C:\maps\map.pgm"), "write image: map.pgm"),
        (USUAL.replace("map.pgm", "maps/map.pgm"), "write image: map.pgm"),
        (USUAL.replace("free_thresh: 0.196", ""), "lacks free_thresh.* 0.196 is taken"),
        (USUAL.replace("occupied_thresh: 0.65", ""), "lacks occupied_thresh.* 0.65 is taken"),
        (USUAL.replace("negate: 0", ""), "lacks negate.* 0 is taken"),
        (USUAL + "mdoe: scale", "line 7: mdoe is not used: is it mode"),
    ],
)
def test_what_can_be_mended_is_mended_aloud(load, yaml, warning):
    with pytest.warns(PlanningWarning, match=rf"map\.yaml: .*{warning}") as caught:
        world = load(yaml)
    assert [each.filename for each in caught] == [__file__]
    assert np.array_equal(world.cells, load(USUAL).cells)
    assert world.grid.origin == (-1.5, 2, 0 if "nan" in yaml.lower() else 0.5)


def test_a_yaw_that_looks_like_degrees(load):
    with pytest.warns(PlanningWarning, match="yaw, 90, is read as radians"):
        load(YAML.replace("0.5]", "90]"))


def test_unmapped_space_that_loads_as_free(load):
    image = b"P5 3 1 255 " + bytes([0, 205, 254])
    with pytest.warns(PlanningWarning, match="grey 205.*set free_thresh: 0.196$"):
        assert load(USUAL.replace("0.196", "0.25"), image).cells.tolist() == [[100, 0, 0]]
    assert load(USUAL, image).cells.tolist() == [[100, -1, 0]]
    load(USUAL.replace("0.196", "0.25"), b"P5 256 1 255 " + bytes(range(256)))  # A mere shading


def test_an_image_whose_walls_all_load_as_free(load):
    with pytest.warns(PlanningWarning, match="no cell blocks: the greys from 0 to 1"):
        load(YAML.replace("negate: 0", "negate: 1"), b"P5 2 1 255 \0\1")
    assert not load(YAML, b"P5 2 1 255 \xfe\xfe").cells.any()


@pytest.mark.parametrize(
    ("image", "surplus"),
    [
        (PGM + b"\xfe\xfe", "2 bytes"),
        (TEXT_PGM + b" 1 2 3 # 4\n", "3 values"),
        (b"P6 4 2 255 " + GREY.repeat(3).tobytes() + bytes(6), "6 bytes"),
    ],
)
def test_an_image_with_more_pixels_than_its_header_says(load, image, surplus):
    with pytest.warns(PlanningWarning, match=rf"4 x 2 pixels \({surplus} more\).* sheared"):
        assert load(image=image).cells.tolist() == TRINARY


@pytest.mark.parametrize(("threshold", "lightest_wall"), [(0.2, 203), (0.4, 152), (0.6, 102)])
def test_greys_on_a_threshold_fall_as_in_nav2(load, threshold, lightest_wall):
    """The expected greys are those of map_server 1.3.13."""
    yaml = YAML.replace("0.2", "0.1").replace("0.6", str(threshold))
    cells = load(yaml, b"P5 256 1 255 " + bytes(range(256))).cells
    assert np.flatnonzero(cells == 100).max() == lightest_wall
