"""rs-planner plan --waypoints reads routes as people have them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.cli.table import waypoints

PLAN = "plan --turning-radius 1 --waypoints route.csv --format json"
POSITIONS = [(4, 1.5), (8, -1), (12.25, 0)]
POSES = [(4, 1.5, 0.5), (8, -1), (12.25, 0, -1)]
ROWS = "4,1.5\n8,-1\n12.25,0\n"
WITH_YAWS = "4,1.5,0.5\n8,-1,\n12.25,0,-1\n"


@pytest.fixture
def plan(run):
    """Plan through a file, and return the JSON and what was said beside it."""

    def plan(text, flags="--start 0 0 0"):
        Path("route.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        result = run(f"{PLAN} {flags}")
        assert result.status == 0, result.err
        return json.loads(result.out), result.err

    return plan


def check(answer, places, start=(0, 0, 0), **options):
    expected = rs.plan_through(start, places, 1, **options)
    assert answer["waypoint_distances"] == pytest.approx(expected.waypoint_distances, abs=1e-6)
    assert [*answer["start"], *answer["end"]] == pytest.approx([*expected.start, *expected.end])


WITHOUT_HEADINGS = {
    "no header": ROWS,
    "header": "x,y\n" + ROWS,
    "title": "Route A\n\n" + ROWS,
    "dated title": "Survey,2024,11\nx,y\n" + ROWS,
    "prose": "# x and y in metres\n" + ROWS,
    "prose above a header": "The x and y of it\nx,y\n" + ROWS,
    "header in a comment": "# made today\n# y_m, x_m\n1.5, 4\n-1, 8\n0, 12.25\n",
    "comment that says what it is": "# columns: y x\n1.5,4\n-1,8\n0,12.25\n",
    "row in a comment": "x,y\n# 1,2\n" + ROWS.replace("8,", "# 3,4\n8,"),
    "row of units": "id,x,y\n,m,m\na,4,1.5\nb,8,-1\nc,12.25,0\n",
    "labels": "a,4,1.5\nb,8,-1\nc,12.25,0\n",
    "id": "id,x,y\n1,4,1.5\n2,8,-1\n3,12.25,0\n",
    "pandas' index": ",x,y\n0,4,1.5\n1,8,-1\n2,12.25,0\n",
    "savetxt": "# x y\n4.0e+00 1.5e+00\n8.0e+00 -1.0e+00\n1.225e+01 0.0e+00\n",
    "aligned": "  x [m]   y [m]\n  4\t\t1.5\n  8     -1  \n  12.25  0\n",
    "decimal commas": "4;1,5\n8;-1\n12,25;0",
    "decimal commas and spaces": "4,0 1,5\n8 -1\n12,25 0",
    "UTF-16": ROWS.replace(",", "\t").encode("utf-16"),
}
WITH_HEADINGS = {
    "no header": WITH_YAWS,
    "short rows": WITH_YAWS.replace(",\n", "\n"),
    "units in names": "# x_m; y_m; psi_rad\n" + WITH_YAWS.replace(",", "; "),
    "degrees": f"x,y,Heading (°)\n4,1.5,{math.degrees(0.5)}\n8,-1,\n12.25,0,{-math.degrees(1)}",
    "quaternions": (
        "%field.pose.position.x,field.pose.position.y,qz,qw\n"
        f"4,1.5,{math.sin(0.25)},{math.cos(0.25)}\n8,-1,,\n12.25,0,{-math.sin(0.5)},{math.cos(0.5)}"
    ),
}


@pytest.mark.parametrize(
    ("text", "places"),
    [
        *(pytest.param(text, POSITIONS, id=name) for name, text in WITHOUT_HEADINGS.items()),
        *(pytest.param(text, POSES, id=f"yaw, {name}") for name, text in WITH_HEADINGS.items()),
    ],
)
def test_files_as_people_have_them(plan, text, places):
    answer, said = plan(text)
    assert said == ""
    check(answer, places)


@pytest.mark.parametrize(
    ("text", "places", "warning"),
    [
        (
            "# s_m; x_m; v; y_m; psi_rad\n0;4;1;1.5;0.5\n1;8;1;-1;\n2;12.25;1;0;-1\n",
            POSES,
            "columns: s_m, v\n",
        ),
        ("x,y,bearing\n" + WITH_YAWS, POSITIONS, "columns: bearing; headings are free"),
        (ROWS.replace("\n", ",1.1,1.1\n"), POSITIONS, "the first two are read as x and y"),
        ("# east, north\n" + ROWS, POSITIONS, "names no x and y, so columns go by position"),
        ("1,4,0\n2,8,0\n3,12,0\n", [(1, 4, 0), (2, 8, 0), (3, 12, 0)], "x counts the rows"),
        ("4,1,90\n", [(4, 1, 90)], "looks like degrees"),
    ],
)
def test_what_is_unused_or_in_doubt_is_named(plan, text, places, warning):
    answer, said = plan(text)
    assert warning in said and said.count("\n") == 1
    check(answer, places)


def test_the_ends_come_from_the_flags_or_else_from_the_file(plan):
    check(plan(WITH_YAWS, "")[0], POSES[1:], start=POSES[0])
    check(plan(ROWS, "--start 0 0 0 --goal 20 0 1")[0], [*POSITIONS, (20, 0, 1)])
    check(plan(ROWS, "--start 0 0 0 --loop")[0], [*POSITIONS, (0, 0, 0)])
    check(plan("0,0\n5,0\n5,5\n", "")[0], [(5, 0), (5, 5)])


def test_a_file_that_states_radians_beside_flags_in_degrees(plan):
    answer, _ = plan("x,y,yaw_rad\n5,0,1\n", "--start 0 0 90 --degrees")
    assert answer["length"] == pytest.approx(rs.distance((0, 0, math.pi / 2), (5, 0, 1), 1))


def circle(count, columns):
    angles = np.linspace(0, math.tau, 25)[:count]
    table = np.column_stack([1.2 * np.sin(angles), 1.2 - 1.2 * np.cos(angles), angles])
    return "".join(",".join(map(repr, row[:columns])) + "\n" for row in table.tolist())


@pytest.mark.parametrize("columns", [2, 3])
@pytest.mark.parametrize(
    ("count", "flags"),
    [(25, ""), (25, "--loop"), (24, "--loop"), (25, "--start 0 0.002 0.001 --goal 0.002 0 0")],
)
def test_a_closed_loop_is_one_lap(plan, columns, count, flags):
    answer, said = plan(circle(count, columns), f"{flags} --costs reverse=inf")
    assert answer["length"] == pytest.approx(1.2 * math.tau, rel=0.01) and said == ""


def test_a_heading_that_gives_way_to_the_starts_is_named(plan):
    answer, said = plan("0,0,1\n5,0,0\n")
    assert answer["length"] == 5 and "lies at --start, whose heading is used" in said


def test_headings_from_north_are_noticed(plan):
    rows = "".join(f"{x},0,-1.5708\n" for x in range(2, 9))
    assert "point across their route" in plan("x_m,y_m,psi_rad\n" + rows)[1]


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("", "", "route.csv: it is empty"),
        ("x,y\n", "", "it holds no waypoints"),
        ("lat,lon\n" + ROWS, "", "line 1: the header 'lat,lon' lacks x and y"),
        ("4,abc\n" + ROWS, "", "line 1: '4,abc' is not the two numbers"),
        ("x,y\n4,abc\n" + ROWS, "", "line 2, column 2 (y): 'abc' is not a number"),
        (ROWS + "5,\n", "", "line 4, column 2 (y): is empty"),
        ("#DIV/0!,1,0\n" + WITH_YAWS, "", "line 1, column 1 (x): '#DIV/0!' is not a number"),
        ("x,y\n" + ROWS + "#N/A,1", "", "line 5, column 1 (x): '#N/A' is not a number"),
        ("x_mm,y_mm\n" + ROWS, "", "must be in metres"),
        ("0,4,1,0\n1,8,1,0\n2,9,1,0\n", "", "column 1 may count the rows"),
        ("x,y\n" + ROWS * 4, "", "more than the limit of 10 waypoints"),
        ("1,1\n", "", "do not show the heading at the first: give --start"),
        ("1,1,0\n", "", "give --goal"),
        (ROWS, "--waypoint 1 1", "not both"),
        (ROWS, "--loop --goal 1 1", "takes no --goal"),
    ],
)
def test_refusals(refusal, monkeypatch, text, flags, cause):
    monkeypatch.setattr(waypoints, "MAX_WAYPOINTS", 10)
    Path("route.csv").write_text(text)
    assert cause in refusal(f"{PLAN} {flags}")


def test_waypoints_from_a_pipe(spawn):
    out, _ = spawn(PLAN.replace("route.csv", "-")).communicate(WITH_YAWS.encode())
    check(json.loads(out), POSES[1:], start=POSES[0])
