"""rs-planner batch: its answers, its output file and its refusals."""

import csv
import io
import os
from pathlib import Path

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.cli.table import source
from rs_planner.cli.table.answers import Answers
from rs_planner.errors import warn

BATCH = "batch in.csv --turning-radius 1"
HEADER = "start_x,start_y,start_yaw,goal_x,goal_y,goal_yaw"


def given(*lines):
    Path("in.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def rows_of(result):
    assert (result.status, result.err) == (0, "")
    return list(csv.DictReader(io.StringIO(result.out, newline="")))


def test_every_row_is_the_librarys_answer(run, monkeypatch):
    monkeypatch.setattr(source, "_BLOCK_BYTES", 20_000)
    rng = np.random.default_rng(0)
    table = rng.uniform(-3, 3, (900, 6))
    table[::2] = table[::2].round() * (1, 1, np.pi / 2, 1, 1, np.pi / 2)
    table[::3, 5] = np.nan
    radii = rng.choice(["", "0.5", "2"], len(table))
    lines = (f"{','.join(map(repr, q))},{r}" for q, r in zip(table.tolist(), radii, strict=True))
    given(f"{HEADER},turning_radius", *(line.replace("nan", "") for line in lines))
    for row, query, radius in zip(rows_of(run(BATCH)), table, radii, strict=True):
        path = rs.plan(query[:3], query[3:][~np.isnan(query[3:])], float(radius or 1))
        assert row["word"] == path.word
        assert float(row["length"]) == pytest.approx(path.length, abs=1e-12)
        assert float(row["final_heading"]) == pytest.approx(path.end[2], abs=1e-12)


@pytest.mark.parametrize(
    ("header", "flag"), [(HEADER, "--degrees"), (HEADER.replace("yaw", "yaw [°]"), "")]
)
def test_degrees(run, header, flag):
    given(header, "0,0,30,0,0,390", "0,0,0,1,3,")
    rows = rows_of(run(f"{BATCH} {flag}"))
    assert [(row["word"], row["final_heading"]) for row in rows] == [("", "30"), ("L+S+", "90")]


def test_a_row_of_units_is_obeyed_and_kept(run):
    given(HEADER, "m,m,deg,m,m,°", "0,0,90,0,2,")
    assert run(BATCH).out.splitlines()[1:] == ["m,m,deg,m,m,°,,,", "0,0,90,0,2,,2,S+,90"]


def test_a_row_of_sums_gets_a_warning(run):
    given(f"name,{HEADER}", "a,0,0,0,1,0,0", "Total,0,0,0,1,0,0")
    assert "warning: line 3, column 1 (name): the row 'Total'" in run(BATCH).err


def test_without_a_goal_yaw_column_every_heading_is_free(run):
    given("start_x,start_y,start_yaw,goal_x,goal_y,radius", "0,0,0,2,5,2")
    assert rows_of(run("batch in.csv"))[0]["length"] == "6.14159265358979"


def test_a_warning_of_the_library_is_printed_with_its_line(run, monkeypatch):
    def plan(start, goal, real=rs.plan, **options):
        if goal[0] == 3:
            warn("a stroke is short")
        return real(start, goal, **options)

    monkeypatch.setattr(rs, "plan", plan)
    given(HEADER, "0,0,0,3,0,0", "0,0,0,4,0,0", "0,0,0,3,0,0")
    lines = run(f"{BATCH} --min-stroke 1").err.splitlines()
    assert lines == [f"rs-planner: warning: line {line}: a stroke is short" for line in (2, 4)]
    result = run("plan --start 0 0 0 --goal 3 0 0 --turning-radius 1")
    assert (result.status, result.err) == (0, "rs-planner: warning: a stroke is short\n")


def test_a_header_alone(run):
    given(HEADER)
    assert run(BATCH) == (0, f"{HEADER},length,word,final_heading\n", "")


def test_a_users_length_column_stays_and_earlier_answers_are_replaced(run):
    given(f"Length,{HEADER}", "7,0,0,0,2,0,")
    run(f"{BATCH} -o in.csv")
    Path("in.csv").write_text(Path("in.csv").read_text().replace("0,2,0", "0,-3,0"))
    assert (
        run(BATCH).out == f"Length,{HEADER},length_2,word_2,final_heading_2\n7,0,0,0,-3,0,,3,S-,0\n"
    )


def test_text_stays_text_and_numbers_stay_numbers(run):
    formulas = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t1", "- left", '=T("a,b")', "-1e"]
    harmless = ["-1.5", "-1,5", "+2", "-1e-3", "-5%", "-", "007", " a", "a=b", 'x\r\n"y"', "'=1"]
    with open("in.csv", "w", newline="") as file:
        csv.writer(file).writerow(["=note", *HEADER.split(",")])
        csv.writer(file).writerows([text, -1, 0, 0, -3, 0, 0] for text in formulas + harmless)
    rows = rows_of(run(BATCH))
    assert [row["'=note"] for row in rows] == ["'" + text for text in formulas] + harmless
    assert {(row["start_x"], row["word"]) for row in rows} == {("-1", "S-")}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251", "shift_jis"])
def test_a_file_is_written_as_the_input_was(run, encoding):
    header = "sep=;\r\nимя;" + HEADER.replace(",", ";")
    Path("in.csv").write_bytes(f"{header}\r\nСклад;0;0;0;2,5;0;\r\n".encode(encoding))
    assert run(f"{BATCH} -o out.csv") == (0, "", "")
    expected = f"{header};length;word;final_heading\r\nСклад;0;0;0;2,5;0;;2,5;S+;0\r\n"
    assert Path("out.csv").read_bytes() == expected.encode(encoding)


def test_a_code_page_is_never_guessed_silently(run):
    Path("in.csv").write_bytes(f"name,{HEADER}\nСклад,0,0,0,1,0,0".encode("cp1251"))
    assert "--encoding" in run(BATCH).err
    assert rows_of(run(f"{BATCH} --encoding cp1251"))[0]["name"] == "Склад"


def test_replacing_the_input_keeps_its_title(run):
    given("Monday", HEADER, "0,0,0,1,0,0")
    answer = run(BATCH).out
    run(f"{BATCH} -o in.csv")
    assert Path("in.csv").read_text() == "Monday\n" + answer


@pytest.mark.parametrize("output", ["in.csv", "new.csv"])
def test_a_late_failure_leaves_the_files_as_they_were(refusal, monkeypatch, output):
    monkeypatch.setattr(source, "_BLOCK_BYTES", 4096)
    given(f"{HEADER},note", *["0,0,0,1,0,0,", '0,0,0,1,0,0,"a\nb"', ""] * 1000, "0,0,0,x,0,0")
    before = Path("in.csv").read_bytes()
    assert "in.csv: line 4002, column 4 (goal_x): 'x'" in refusal(f"{BATCH} -o {output}")
    assert (os.listdir(), Path("in.csv").read_bytes()) == (["in.csv"], before)


def test_a_named_pipe_is_written_and_not_replaced(run):
    given(HEADER, "0,0,0,1,0,0")
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        run(f"{BATCH} -o pipe")
        assert pipe.read() == run(BATCH).out


def test_bad_flags_and_files(refusal):
    assert "in.csv: No such file" in refusal(BATCH, status=1)
    given(HEADER, "0,0,0,1,0,0")
    assert "no/out.csv: No such file" in refusal(f"{BATCH} -o no/out.csv", status=1)
    assert "written as CSV" in refusal(f"{BATCH} -o out.xlsx")
    assert "unknown encoding 'hex'" in refusal(f"{BATCH} --encoding hex")
    assert "give --turning-radius" in refusal("batch in.csv")
    given(f"{HEADER},radius", "0,0,0,1,0,0,")
    assert "line 2, column 7 (radius): is empty" in refusal("batch in.csv")
    given(f"{HEADER},radius", "0,0,0,1,0,0,-2")
    assert "line 2, column 7 (radius): must be positive, got -2" in refusal(BATCH)
    given(HEADER, "0,0,0,1,0,0", "-1e308,0,0,1e308,0,0")
    assert "line 3: " in refusal(BATCH)


@pytest.mark.parametrize(
    ("flag", "cells"),
    [("reverse=inf", None), ("reverse=2 cusp=0.5", None), ("cusp=0.5", ["", "3"])],
)
def test_rows_with_costs_are_planned_together_as_plan_does(run, monkeypatch, flag, cells):
    table = np.random.default_rng(1).uniform(-3, 3, (140, 6))
    table[::10, 5] = np.nan
    own = (cells or [""]) * len(table)
    lines = (f"{','.join(map(repr, q))},{r}" for q, r in zip(table.tolist(), own, strict=False))
    given(f"{HEADER},{'reverse_cost' if cells else 'note'}", *(s.replace("nan", "") for s in lines))
    with monkeypatch.context() as patch:
        patch.delattr(Answers, "_plan_each")
        rows = rows_of(run(f"{BATCH} --costs {flag}"))
    costs = {name: float(cost) for name, cost in (word.split("=") for word in flag.split())}
    for row, query, reverse in zip(rows, table, own[: len(table)], strict=True):
        its_costs = rs.Costs(**costs | ({"reverse": float(reverse)} if reverse else {}))
        path = rs.plan(query[:3], query[3:][~np.isnan(query[3:])], 1.0, costs=its_costs)
        assert (row["word"], float(row["length"])) == (path.word, pytest.approx(path.length))
