"""Clothoids and limits on the command line."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.cli.stored_path import read_path

START, GOAL = (0, 0, 0), (1, 3, 0)
PLAN = "plan --start 0 0 0 --goal 1 3 0 --turning-radius 2"
BATCH = "batch in.csv --turning-radius 2"
HEADER, ROW = "start_x,start_y,start_yaw,goal_x,goal_y,goal_yaw", "0,0,0,1,3,0"
FLAG = "--limits speed=2 acceleration=1 --limits curvature-rate=0.5"
LIMITS = rs.Limits(speed=2, acceleration=1, curvature_rate=0.5)
ARRAYS = ("distance", "curvature", "direction", "time", "speed", "wait")


def rows_of(result):
    assert result.status == 0, result.err
    return list(csv.DictReader(io.StringIO(result.out)))


def save(*lines):
    Path("in.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def seconds(limits=LIMITS, start_speed=0.0, **options):
    path = rs.plan(START, GOAL, 2, **options)
    return pytest.approx(path.trajectory(limits, 1.0, start_speed=start_speed).duration)


@pytest.mark.parametrize("waypoints", [[], [(4, 1)]])
def test_json_with_clothoids_is_version_2_and_comes_back(run, waypoints):
    more = "".join(f" --waypoint {x} {y}" for x, y in waypoints)
    text = run(f"{PLAN} --sharpness 0.5 --start-curvature -0.1 --format json{more}").out
    plan, goal = (rs.plan_through, [*waypoints, GOAL]) if waypoints else (rs.plan, GOAL)
    path = plan(START, goal, 2, sharpness=0.5, start_curvature=-0.1)
    document = json.loads(text)
    assert document["version"] == 2
    assert tuple(rs.Segment(**each) for each in document["segments"]) == path.segments
    Path("a.json").write_text(text)
    along = np.linspace(0, path.length, 30)
    assert read_path("a.json").pose_at(along) == pytest.approx(path.pose_at(along), abs=1e-9)


def test_json_without_clothoids_is_the_same_with_a_sharpness(run):
    line = "plan --start 0 0 0 --goal 5 0 0 --turning-radius 2 --format json"
    assert run(f"{line} --sharpness 0.5") == run(line)
    assert json.loads(run(line).out)["version"] == 1


def test_the_summary_shows_how_each_clothoid_steers(run):
    path = rs.plan(START, GOAL, 2, sharpness=0.5, start_curvature=0.1)
    out = run(f"{PLAN} --sharpness 0.5 --start-curvature 0.1 {FLAG}").out
    assert f"duration   {path.trajectory(LIMITS, 1.0).duration:.4f} s\n" in out
    rows = [line.split() for line in out.split("curvature (1/m)\n")[1].splitlines()]
    assert [row[1] == "clothoid" for row in rows] == [bool(s.sharpness) for s in path.segments]
    assert rows[0][5] == "0.1000"
    middles = [(float(row[5]) + float(row[-1])) / 2 for row in rows]
    assert middles == pytest.approx([segment.curvature for segment in path.segments], abs=1e-4)


def test_limits_add_the_columns(run):
    path = rs.plan(START, GOAL, 2)
    speed = 0.1 * float(np.sign(path.segments[0].length))
    motion, line = path.trajectory(LIMITS, 0.2, start_speed=speed), f"{PLAN} {FLAG} --step 0.2"
    rows = rows_of(run(f"{line} --start-speed {speed} --format csv"))
    document = json.loads(run(f"{line} --start-speed {speed} --format json").out)
    assert tuple(rows[0]) == ("x", "y", "yaw", *ARRAYS)
    assert (document["version"], document["duration"]) == (1, motion.duration)
    assert motion.wait.any()
    for name in ARRAYS:
        expected = getattr(motion, name).tolist()
        assert [float(row[name]) for row in rows] == document["samples"][name] == expected


def test_limits_add_two_graphs_to_the_picture(run):
    pytest.importorskip("matplotlib")
    assert run(f"{PLAN} --sharpness 0.5 {FLAG} --picture a.svg").status == 0
    assert all(name in Path("a.svg").read_text() for name in ("speed [m/s]", "curvature [1/m]"))


@pytest.mark.parametrize("command", [PLAN, BATCH])
@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--sharpness 0", "sharpness must be a positive"),
        ("--start-curvature 0", "--start-curvature needs --sharpness"),
        ("--sharpness inf --start-curvature 0.6", "tighter than turning_radius"),
        ("--start-speed 1", "--start-speed needs --limits"),
        ("--limits sped=1", "expected speed=, reverse_speed="),
        ("--limits speed=-1", "limits.speed must be a positive"),
        ("--limits reverse_speed=1", "nothing limits the speed forward"),
        ("--limits acceleration=1 --start-speed 50", "start_speed=50.0 is"),
    ],
)
def test_refusals(refusal, command, flags, cause):
    save(HEADER, ROW)
    assert cause in refusal(f"{command} {flags}")


def test_batch_takes_flags_and_lets_cells_replace_them(run):
    names = "Sharpness (1/m²),start_curvature (1/m),limits"
    save(f"{HEADER},{names}", f"{ROW},,,", f"{ROW},0.2,0,speed=0.5", f"{ROW},inf,,")
    result = run(f"{BATCH} --sharpness 0.5 {FLAG}")
    slow = rs.Limits(speed=0.5, acceleration=1, curvature_rate=0.5)
    expected = [seconds(sharpness=0.5), seconds(slow, sharpness=0.2, start_curvature=0), seconds()]
    assert ([float(row["final_time"]) for row in rows_of(result)], result.err) == (expected, "")


@pytest.mark.parametrize("more", ["", "--costs reverse=inf"])
def test_batch_applies_a_sharpness_beside_other_flags(run, more):
    save(HEADER, ROW)
    costs = rs.Costs(reverse=np.inf) if more else None
    (row,) = rows_of(run(f"{BATCH} --sharpness 0.5 {more}"))
    path = rs.plan(START, GOAL, 2, sharpness=0.5, costs=costs)
    assert (float(row["length"]), row["word"]) == (pytest.approx(path.length), path.word)


def test_batch_replaces_its_own_times_and_keeps_the_users(run):
    save(f"{HEADER},final_time", f"{ROW},noon")
    (row,) = rows_of(run(f"{BATCH} {FLAG}"))
    assert (row["final_time"], float(row["final_time_2"])) == ("noon", seconds())
    assert rows_of(run(BATCH))[0]["final_time"] == "noon"
    save(run(f"{BATCH} {FLAG}").out)
    (row,) = rows_of(run(f"{BATCH} --limits speed=1"))
    assert (row["final_time"], float(row["final_time_2"])) == ("noon", seconds(rs.Limits(1)))
    (row,) = rows_of(run(BATCH))
    assert (row["final_time"], row["final_time_2"]) == ("noon", "")


@pytest.mark.parametrize(
    ("column", "flags", "cause"),
    [
        ("start_curvature", "", "it needs --sharpness"),
        ("start_speed", "", "it needs --limits"),
        ("limits", "", "it holds no NAME=LIMIT"),
        ("limits.acceleration", "", "write acceleration=… after --limits"),
        ("Speed (m/s)", FLAG, "write speed=… after --limits"),
        ("speed", "", ""),
    ],
)
def test_batch_names_a_column_that_it_does_not_apply(run, column, flags, cause):
    save(f"{HEADER},{column}", f"{ROW},0.25")
    result = run(f"{BATCH} {flags}")
    assert rows_of(result)[0][column] == "0.25"
    assert f"not applied: {cause}" in result.err if cause else not result.err
