"""rs-planner batch uses each column and flag that it is given, or names it as unused."""

import csv
import io
import math
from pathlib import Path

import pytest

import rs_planner as rs

BATCH = "batch in.csv --turning-radius 1"
FREE = "start_x,start_y,start_yaw,goal_x,goal_y"
HEADER = f"{FREE},goal_yaw"
TURNED = rs.distance((0, 0, 0), (5, 0, math.pi), 1)
needs_numba = pytest.mark.skipif(rs.backend() != "numba", reason="obstacles need Numba")


@pytest.fixture
def batch(run):
    """Answer a table, and return its rows and what was said beside them."""

    def batch(*lines, flags=""):
        Path("in.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        result = run(f"{BATCH} {flags}")
        assert result.status == 0, result.err
        assert all(line.startswith("rs-planner: warning: ") for line in result.err.splitlines())
        return list(csv.DictReader(io.StringIO(result.out))), result.err

    return batch


def lengths(rows):
    return pytest.approx([float(row["length"]) for row in rows])


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("goal_qz,goal_qw", "1,0"),
        ("goal_qx,goal_qy,goal_qz,goal_qw", "0,0,-2,0"),
        ("goal.pose.orientation.w,goal.pose.orientation.z", "0,1"),
        ("goal_th", math.pi),
        ("psi_goal_rad", math.pi),
        *(("goal_yaw", cell) for cell in ("-180°", "180 deg", f"{math.pi} rad")),
    ],
)
def test_headings_as_people_write_them(batch, names, cells):
    rows, said = batch(f"{FREE},{names}", f"0,0,0,5 m,0,{cells}")
    assert (lengths(rows), said) == ([TURNED], "")


def test_quaternions_at_both_ends_and_an_empty_one(batch):
    names = "start_x,start_y,start_qz,start_qw,goal_x,goal_y,goal_qz,goal_qw"
    rows, said = batch(names, "0,0,1,0,5,0,0,1", "0,0,1,0,5,0,,")
    assert (lengths(rows), said) == ([TURNED, 5], "")


@pytest.mark.parametrize(
    ("names", "cells", "warning"),
    [
        *(
            (name, "3", f"headings are free; copied and not applied: {name}")
            for name in ("goal_bearing", "goal_dir", "goal_qz", "richtung")
        ),
        ("goal_dir", "N", "headings are free"),
        ("goal_yaw,goal_qz,goal_qw", "0,1,0", "goal_qz is copied and not applied: another gives"),
        ("aproach", "2", "is it meant as approach?"),
        ("xy_goal_tolerance", "2", "heading_tolerance or position_tolerance?"),
        ("approach", "from the north", "not applied: it holds no numbers"),
        ("costs", "12.50", "not applied: it holds no NAME=COST"),
        ("start_tolerance", "0.1", "not applied: it needs --map"),
        ("clearance", "0.1", "--clearance sets that for all rows"),
        ("waypoint_tolerance", "0.1", "only 'rs-planner plan' takes"),
        ("heading_tolerance", "0.1", "heading_tolerance is not used: the goal has no heading"),
    ],
)
def test_a_column_that_is_not_applied_is_named(batch, names, cells, warning):
    rows, said = batch(f"{FREE},{names}", f"0,0,0,5,0,{cells}")
    assert lengths(rows) == [5] and warning in said


def test_labels_and_notes_need_no_word(batch):
    assert batch(f"id,{FREE},driver,speed,cost", "7,0,0,0,5,0,Kim,2,3")[1] == ""


def test_angles_that_seem_to_be_in_the_other_unit(batch):
    rows, said = batch(HEADER, *(f"0,0,0,5,0,{yaw}" for yaw in (0, 90, 180, 270)))
    assert lengths(rows) == [rs.distance((0, 0, 0), (5, 0, yaw), 1) for yaw in (0, 90, 180, 270)]
    assert said.count("\n") == 1 and "line 3, column 6 (goal_yaw): 90 is read as radians" in said
    assert "looks like radians" in batch(HEADER, "0,0,0,5,0,1.5708", flags="--degrees")[1]
    assert "others are in degrees" in batch(HEADER, "0,0,0,5,0,90°", "0,0,0,5,0,5")[1]
    assert "give --degrees" in batch(f"{HEADER},heading_tolerance", "0,0,0,5,0,0,10")[1]
    assert batch(HEADER, "0,0,6.2832,5,0,7.854")[1] == ""


@pytest.mark.parametrize(
    ("name", "cell", "flags", "options"),
    [
        ("approach", "-1", "--approach -1", {"approach": -1}),
        (
            "Heading tolerance (deg)",
            "45",
            "--heading-tolerance 45°",
            {"heading_tolerance": math.pi / 4},
        ),
        ("either_heading", "TRUE", "--either-heading", {"either_heading": True}),
        ("reverse_cost", "inf", "--costs reverse=inf", {"costs": rs.Costs(reverse=math.inf)}),
        ("costs", "reverse=2 cusp=9", "--costs reverse=2 cusp=9", {"costs": rs.Costs(1, 2, 9)}),
        ("min_stroke_m", "1.5", "--min-stroke 1.5", {"min_stroke": 1.5}),
    ],
)
def test_options_as_columns_and_as_flags(batch, name, cell, flags, options):
    plain, wished = (rs.plan((0, 0, 0), (1, 1, 3), 1, **each).length for each in ({}, options))
    assert abs(plain - wished) > 0.01
    rows, said = batch(f"{HEADER},{name}", f"0,0,0,1,1,3,{cell}", "0,0,0,1,1,3,")
    assert ([wished, plain], "") == (lengths(rows), said)
    rows, said = batch(HEADER, "0,0,0,1,1,3", flags=flags)
    assert ([wished], "") == (lengths(rows), said)


def test_a_cell_takes_the_place_of_its_flag_alone(batch):
    flags = "--approach 2 --costs reverse=inf cusp=1"
    rows, _ = batch(f"{HEADER},approach,cusp_cost", "0,0,0,1,1,3,0,5", flags=flags)
    assert lengths(rows) == [rs.plan((0, 0, 0), (1, 1, 3), 1, costs=rs.Costs(1, math.inf)).length]


def test_an_end_beside_the_goal_is_shown_and_not_left_stale(batch, run):
    flags = "--costs reverse=inf --heading-tolerance 0.25"
    (near, far), _ = batch(
        HEADER, "-0.1,0.02,0,0,0,0", "-9,0,0,0,0,0", flags=f"{flags} --position-tolerance 0.2"
    )
    assert float(near["length"]) <= 0.11 and far["goal_miss"] == "0"
    miss = math.hypot(float(near["final_x"]), float(near["final_y"]))
    assert 0 < miss <= 0.2 and float(near["goal_miss"]) == pytest.approx(miss)
    (again,), _ = batch(",".join(near), ",".join(near.values()))
    assert again.keys() == near.keys() and again["goal_miss"] == "0"


@pytest.mark.parametrize(
    ("names", "cells", "flags", "cause"),
    [
        ("goal_qz,goal_qw", "0,0", "", "line 2: the quaternion is incomplete or zero"),
        ("goal_qz,goal_qw", "1,", "", "line 2: the quaternion is incomplete or zero"),
        ("goal_yaw", "3 m", "", "'3 m' must be in degrees or radians"),
        ("goal_yaw,either_heading", "0,maybe", "", "'maybe' is neither true nor false"),
        ("min_stroke", "-1", "", "line 2: min_stroke must be zero or more"),
        ("costs", "back=2", "", "line 2: costs: expected forward="),
        ("approach", "-1", "--costs reverse=inf", "line 2: approach=-1.0 backs in"),
        ("note", "", "--min-stroke -1", "error: min_stroke must be zero or more"),
        ("note", "", "--clearance 1", "--clearance needs --map"),
        ("note", "", "--footprint 1", "--footprint needs --map"),
    ],
)
def test_refusals(refusal, names, cells, flags, cause):
    Path("in.csv").write_text(f"{FREE},{names}\n0,0,0,5,0,{cells}\n")
    assert cause in refusal(f"{BATCH} {flags}")


def test_the_limit_of_a_title_is_named(refusal):
    Path("in.csv").write_text("title\n" * 1000 + f"{HEADER}\n0,0,0,5,0,0\n")
    assert "at most 999 lines of title" in refusal(BATCH)


@needs_numba
def test_rows_among_obstacles_go_on_past_one_without_a_path(run, hall):
    Path("in.csv").write_text(f"{HEADER},radius\n1,3,0,9,3,0,\n1,3,0,5,3,0,\n1,3,0,9,3,0,2\n")
    result = run(f"{BATCH} --map hall.yaml --footprint 0.3 --padding 0.1 --timeout 30 -o out.csv")
    assert result.status == 1
    assert "warning: line 3 has no path: " in result.err and "are empty: 1" in result.err
    first, blocked, last = csv.DictReader(io.StringIO(Path("out.csv").read_text()))
    assert (blocked["length"], blocked["word"], blocked["final_heading"]) == ("", "", "")
    planners = [rs.Planner(hall, 0.3, radius, padding=0.1) for radius in (1, 2)]
    expected = [each.plan((1, 3, 0), (9, 3, 0), timeout=30).length for each in planners]
    assert lengths([first, last]) == expected
