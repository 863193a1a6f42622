"""Files as people and spreadsheets save them give the clean file's answers, or name the fault."""

import codecs
import csv
import io
import re
from pathlib import Path

import numpy as np
import pytest

from rs_planner.cli.table import source
from rs_planner.cli.table.reader import TableReader
from rs_planner.cli.table.writer import number_cells

BATCH = "batch in.csv --turning-radius 1"
HEADER = "name,start_x,start_y,start_yaw,goal_x,goal_y,goal_yaw\n"
ROWS = "Büro,-0.5,0,0,1200.25,0,0\nramp,0,0,0,1,3.125,\n"
CLEAN = HEADER + ROWS
ANSWERS = [("Büro", "1200.75", "S+"), ("ramp", "3.6957963267949", "L+S+")]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def each_line(change, text=CLEAN):
    return "".join(change(line) + "\n" for line in text.splitlines())


def save(content):
    Path("in.csv").write_bytes(content.encode() if isinstance(content, str) else content)


def answers(result):
    assert result.status == 0, result.err
    delimiter = re.search("(.)final_heading", result.out)[1]
    header, *rows = csv.reader(io.StringIO(result.out, newline=""), delimiter=delimiter)
    name = [cell.strip().lower() for cell in header].index("name")
    return [(row[name].strip(), row[-3].replace(",", "."), row[-2]) for row in rows if row[-3]]


AS_SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "DOS": CLEAN + "\x1a",
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "decimal commas": GERMAN,
    "quoted decimal commas": each_line(lambda line: '"' + line.replace(";", '","') + '"', GERMAN),
    "grouped by points": GERMAN.replace("1200", "1.200"),
    "row of units": HEADER + ",m,[m],rad,m,m,-\n" + ROWS,
    "grouped by spaces": GERMAN.replace("1200", "1\xa0200").encode("cp1252"),
    "grouped by commas": CLEAN.replace("1200.25", '"1,200.25"'),
    "exponent": CLEAN.replace("1200.25", "+1.20025E+03"),
    "minus sign": CLEAN.replace("-0.5", "\u2212.5"),
    "numbers as text": CLEAN.replace("-0.5", "'-0.5").replace("3.125", '="3.125"'),
    "capitals": HEADER.upper() + ROWS,
    "words and units": HEADER.replace("_x", " X (m)").replace("_yaw", "Heading_rad") + ROWS,
    "wrapped names": HEADER.replace("goal_x", '"goal x\n[m]"') + ROWS,
    "reversed columns": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "spaces": CLEAN.replace(",", " , "),
    "spaces before quotes": CLEAN.replace(",", ", ").replace("1200.25", '"1200.25"'),
    "blank rows": "\n" + each_line(lambda line: line + "\n,,,,,,\n \n"),
    "title": 'Queries; "May", start_x\n"5 inch\n,,,\n' + CLEAN,
    "comments": "# a, b\n" + HEADER + "# first, second\n" + ROWS,
    "joined files": CLEAN.replace("ramp", f"\ufeff{HEADER}ramp"),
    "empty columns": each_line(lambda line: f",{line},,"),
    "ragged": HEADER + ROWS.replace(",\n", "\n").replace("0\n", "0,,\n"),
}


@pytest.mark.parametrize("block_bytes", [7, 1 << 18])
@pytest.mark.parametrize("name", AS_SAVED)
def test_files_as_people_save_them(run, monkeypatch, name, block_bytes):
    monkeypatch.setattr(source, "_BLOCK_BYTES", block_bytes)
    save(AS_SAVED[name])
    assert answers(run(BATCH)) == ANSWERS


@pytest.mark.parametrize(
    ("delimiter", "cells", "flag", "length"),
    [
        (",", "0|0|0|1.234|0|0", "", "1.234"),
        (";", "0|0|0|1,234|0|0", "", "1.234"),
        (";", "0|0.0|0|1.234|0|0", "", "1.234"),
        (";", "0|0|0|1.234|0|0", "--decimal point", "1.234"),
        (";", "0|0|0|1.234|0|0", "--decimal comma", "1234"),
        ("\t", "0|0|0|1,234|0|0", "--decimal point", "1234"),
        (";", "0|0|1.571|0|0|1.571", "", "0"),
        (";", "1.200,5|0|0|1.234|0|0", "", "33.5"),
        (",", '"1,200.5"|0|0|"1,234"|0|0', "", "33.5"),
        (";", "0,5|0|0|2.5|0|0", "", "2"),
        (";", "0|0|0|4.500.000|0|0", "", "4500000"),
    ],
)
def test_a_separator_is_read_by_the_evidence(run, delimiter, cells, flag, length):
    save(HEADER.replace(",", delimiter) + f"a|{cells}".replace("|", delimiter))
    assert answers(run(f"{BATCH} {flag}"))[0][1] == length


REFUSED = {
    "it is empty": "\n\n",
    "no header found": ROWS,
    "it is a workbook": b"PK\x03\x04",
    "line 1: the header lacks start_y": CLEAN.replace("start_y,", "y,"),
    "line 1, column 5 (goal_x): repeats goal_x": CLEAN.replace("name", "Goal X"),
    "column 7 (goal_yw): may be meant as goal_yaw": CLEAN.replace("goal_yaw", "goal_yw"),
    "column 7 (heading): may be meant as goal_yaw": CLEAN.replace("goal_yaw", "heading"),
    "(turn radius): may be meant as turning_radius": CLEAN.replace("name", "turn radius"),
    "column 2 (start_x_mm): must be in metres": CLEAN.replace("start_x", "start_x_mm"),
    "column 4 (start_yaw): is not in degrees": CLEAN.replace("goal_yaw", "goal_yaw_deg"),
    "line 3, column 6 (goal_y): is empty": CLEAN.replace("3.125", ""),
    "line 4, column 2 (start_x): is empty": CLEAN + "Total",
    "line 4, column 4 (start_yaw): is empty": CLEAN + "#7,0,0",
    "line 2, column 8: '0' lies beyond": CLEAN.replace("-0.5", "-0,5"),
    "line 2: a quotation mark": CLEAN.replace("Büro", '"Büro'),
    "line 3, column 7 (goal_yaw): 'NaN' is not a number; an empty": CLEAN.replace(",\n", ",NaN"),
    "'1_0' is not a number": CLEAN.replace("3.125", "1_0"),
    "'3 1' is not a number": CLEAN.replace("3.125", "3 1"),
    "'03.05.2024' is not a number": GERMAN.replace("3,125", "03.05.2024"),
    "'1e999' is too large": CLEAN.replace("3.125", "1e999"),
    "line 3, column 6 (goal_y): '3.125' is ambiguous": GERMAN.replace("3,125", "3.125"),
    "'3,125' is ambiguous": CLEAN.replace("3.125", '"3,125"'),
    "'3.141.593' is not a number": CLEAN.replace(",", ";").replace("3.125", "3.141.593"),
    "line 3, column 8: '7' lies beyond": HEADER + "1,0,0,0,1,0\n0,0,0,0,1,0,0,7\n",
    "(start_y): must be in metres, not in cm": HEADER + ",m,cm\n" + ROWS,
    "'1.234' is ambiguous": HEADER.replace(",", ";") + "a;0;0;0;1.234;0;0",
    "line 3 has a zero byte": CLEAN.replace("ramp", "r\0"),
    "line 3 is not utf-16-le text": CLEAN.encode("utf-16")[:-1],
    "line 4 is longer than the limit": CLEAN + "x" * (source.MAX_LINE + 1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_bad_or_ambiguous_is_named(refusal, cause):
    save(REFUSED[cause])
    assert cause in refusal(BATCH)


@pytest.mark.parametrize(("delimiter", "line_end"), [(",", "\n"), (";", "\r\n"), ("\t", "\n")])
def test_regular_blocks_give_the_output_of_the_general_reader(
    run, monkeypatch, delimiter, line_end
):
    rng = np.random.default_rng(0)
    labels = ["", '"a"', f'"a{delimiter}b"', '"a""b"', '5"', '""', "=1", "-x", "é", '"a\nb"', "#7"]
    numbers = ['"2"', "1e1", "+3", " 4", "-0", "0.1234567890123456789012", "5 m"]
    lines = [HEADER.strip().replace(",", delimiter)]
    for row in range(1500):
        cells = [f"bay {row}", *map(str, rng.uniform(-3, 3, 6).round(rng.integers(4, 17)))]
        cells[0] = rng.choice(labels) if rng.random() < 0.05 else cells[0]
        cells[4] = rng.choice(numbers) if rng.random() < 0.03 else cells[4]
        cells[6] = "" if rng.random() < 0.2 else cells[6]
        lines.append(delimiter.join(cells).replace(".", "," if delimiter == ";" else "."))
    save(line_end.join(lines) + line_end)
    monkeypatch.setattr(source, "_BLOCK_BYTES", 400)
    kept, parse = [], TableReader._parse_regular
    monkeypatch.setattr(
        TableReader, "_parse_regular", lambda *a: kept.append(parse(*a)) or kept[-1]
    )
    quickly = run(BATCH)
    assert quickly.status == 0
    assert sum(map(bool, kept)) > 10
    monkeypatch.setattr(TableReader, "_parse_regular", lambda *_: None)
    assert run(BATCH).out == quickly.out


def test_numbers_are_written_as_a_spreadsheet_holds_them():
    values = np.array([np.pi, -0.0, np.nan, 0.1 + 0.2, -1.5e-7, np.nan])
    assert number_cells(values, ",") == ["3,14159265358979", "0", "", "0,3", "-1,5e-07", ""]
