"""rs-planner plan gives the library's answers."""

import json
import math
import os
from pathlib import Path

import numpy as np
import pytest

import rs_planner as rs

START, GOAL = (1, 0, 0.5), (-2, 3, 1)
PLAN = "plan --start 1 0 0.5 --goal -2 3 1 --turning-radius 1.5"
HALL = "plan --start 1 3 0 --turning-radius 1 --map hall.yaml --footprint 0.3 --format json"
needs_numba = pytest.mark.skipif(rs.backend() != "numba", reason="obstacles need Numba")


def segments(result):
    assert (result.status, result.err) == (0, "")
    return [(each["curvature"], each["length"]) for each in json.loads(result.out)["segments"]]


def test_summary(run):
    assert run("plan --start 0 0 0 --goal -2 5 -90 --turning-radius 2 --degrees").out == (
        "word       L-S-\n"
        "length     6.1416 m\n"
        "start      x 0.0000  y 0.0000  yaw 0.0000 deg\n"
        "end        x -2.0000  y 5.0000  yaw -90.0000 deg\n"
        "\n"
        "segment  steering  direction  length (m)  turn (deg)\n"
        "      1  left      reverse        3.1416    -90.0000\n"
        "      2  straight  reverse        3.0000      0.0000\n"
    )


@pytest.mark.parametrize(("form", "text"), [("text", "(none)"), ("json", "[]"), ("csv", "\n1.0,")])
def test_equal_poses(run, form, text):
    assert text in run(f"plan --start 1 2 3 --goal 1 2 3 --turning-radius 1 --format {form}").out


def test_json_of_a_free_goal(run):
    path = rs.plan((0, 0, 0), (2, 3), 1.5)
    result = run("plan --start 0 0 0 --goal 2 3 --turning-radius 1.5 --format json --step 0.5")
    assert json.loads(result.out) == {
        "version": 1,
        "angle_unit": "radians",
        "word": path.word,
        "length": path.length,
        "start": [0, 0, 0],
        "end": list(path.end),
        "segments": [{"curvature": curvature, "length": size} for curvature, size in path.segments],
        "waypoint_distances": [],
        "samples": {
            name: getattr(path.sample(0.5), name).tolist()
            for name in ("poses", "distance", "curvature", "direction")
        },
    }


def test_csv_holds_the_samples_exactly(run):
    header, *rows = run(f"{PLAN} --format csv --step 3e-4").out.splitlines()
    samples = rs.plan(START, GOAL, 1.5).sample(3e-4)
    expected = (samples.poses, samples.distance, samples.curvature, samples.direction)
    assert header == "x,y,yaw,distance,curvature,direction"
    assert np.array_equal(np.loadtxt(rows, delimiter=","), np.column_stack(expected))


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--heading-tolerance 0.4", {"heading_tolerance": 0.4}),
        ("--either-heading", {"either_heading": True}),
        ("--min-stroke 3", {"min_stroke": 3}),
        ("--approach -1e0", {"approach": -1}),
        ("--costs reverse=inf", {"costs": rs.Costs(reverse=math.inf)}),
        ("--costs forward=9 cusp=1 --costs reverse=2", {"costs": rs.Costs(9, 2, 1)}),
    ],
)
def test_preferences(run, flags, options):
    expected = rs.plan(START, GOAL, 1.5, **options)
    assert expected.segments != rs.plan(START, GOAL, 1.5).segments
    assert segments(run(f"{PLAN} {flags} --format json")) == list(expected.segments)


def test_waypoints_in_degrees(run):
    result = run(
        "plan --start 0 0 30 --waypoint 4 1 --waypoint 6 -2 -90 --goal 0 -5 540 --degrees "
        "--turning-radius 1 --heading-tolerance 10 --format json"
    )
    stops = [(4, 1), (6, -2, -math.pi / 2), (0, -5, math.pi)]
    path = rs.plan_through((0, 0, math.pi / 6), stops, 1, heading_tolerance=math.radians(10))
    assert segments(result) == list(path.segments)
    answer = json.loads(result.out)
    assert answer["start"] == [0, 0, 30]
    assert answer["end"][2] == pytest.approx(math.degrees(path.end[2]))
    assert answer["waypoint_distances"] == list(path.waypoint_distances)


@pytest.mark.parametrize("x", ["-1e-3", "-1E-3", "-.001", "-0.001", "-1.e-3", "\u22120.001"])
def test_negative_numbers(run, x):
    result = run(f"plan --start 0 0 -0 --goal {x} -0e0 --turning-radius 1 --format json")
    assert segments(result) == [(0, pytest.approx(-0.001))]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--start 0 0", "--start: expected 3"),
        ("--start 0 -inf 0", "--start: '-inf' is not a finite number"),
        ("--start 0 -1,5 0", "'-1,5' is not a number (write decimals with a point"),
        ("--waypoint 1 2 3 4", "--waypoint: expected 2 or 3 numbers, got 4"),
        ("--goal 1 1", "--goal: given twice"),
        ("--turning-radius -1", "--turning-radius: must be positive, got -1"),
        ("--heading-tolerance -5 --degrees", "heading_tolerance must be zero or more, got -5"),
        ("--costs backward=2", "expected forward=, reverse= or cusp="),
        ("--costs reverse=inf --approach -1", "costs.reverse=inf"),
        ("--format csv --step 1e-12", "step"),
        ("--step 1", "--step needs --format"),
        ("--padding 0", "--padding needs --map"),
        *(
            (f"--{name} 1", f"--{name} needs --map")
            for name in ("clearance", "cell-cost", "start-tolerance", "previous")
        ),
        ("--waypoint-tolerance 1", "--waypoint-tolerance needs a waypoint"),
        ("--position-tolerance -1", "position_tolerance must be zero or more"),
        ("--decimal comma", "--decimal needs --waypoints"),
        ("--waypoint 1° 2", "only YAW can be in degrees"),
        ("--footprint 1", "--footprint needs --map or --picture"),
        ("--map a.yaml", "--map needs --footprint"),
        ("--map a.yaml --footprint 1", "a.yaml: No such file"),
        ("--picture a.doc", "--picture must end in"),
        ("--deg", "unrecognized arguments: --deg"),
    ],
)
def test_bad_input(refusal, flags, cause):
    assert cause in refusal(f"{PLAN} {flags}")


def test_the_ends_are_needed(refusal):
    assert "give --start" in refusal("plan --goal 1 1 --turning-radius 1")
    assert "give --goal" in refusal("plan --start 0 0 0 --waypoint 1 1 --turning-radius 1")


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        ("--goal 2 3 90", "--goal: 90 is read as radians, but looks like degrees: give --degrees"),
        ("--goal 2 3 3.14 --degrees", "--goal: 3.14 is read as degrees, but looks like radians"),
        ("--goal 2 3 1 --heading-tolerance 5", "--heading-tolerance: 5 is read as radians"),
        ("--goal 2 3 --either-heading", "either_heading is not used: the goal has no heading"),
    ],
)
def test_a_flag_in_doubt_gets_one_line(run, flags, warning):
    status, out, err = run(f"plan --start 0 0 0 --turning-radius 1 {flags}")
    assert (status, out[:4], err.count("\n")) == (0, "word", 1)
    assert err.startswith(f"rs-planner: warning: {warning}")


def test_an_angle_may_carry_its_unit(run):
    result = run("plan --start 0 0 0 --goal -2 5 -90° --turning-radius 2 --format json")
    assert segments(result) == list(rs.plan((0, 0, 0), (-2, 5, -math.pi / 2), 2).segments)


def test_every_format_shows_an_end_beside_the_goal(run):
    line = (
        "plan --start -0.1 0.02 0 --goal 0 0 0 --turning-radius 4.2 --costs reverse=inf "
        "--heading-tolerance 0.25 --position-tolerance 0.2"
    )
    answer = json.loads(run(f"{line} --format json").out)
    assert answer["length"] <= 0.11
    assert 0 < answer["goal_miss"] == math.hypot(*answer["end"][:2]) <= 0.2
    said = f"ends {answer['goal_miss']:.4f} m beside the goal"
    assert said in run(line).out and said in run(f"{line} --format csv").err
    assert "beside" not in run(line.replace("-0.1 0.02", "-9 0")).out


def test_missed_waypoints_are_shown(run):
    line = (
        "plan --start 0 0 0 --waypoint 2 0 --waypoint 2.02 0.08 --goal 5 0 0 --turning-radius 1 "
        "--costs reverse=inf --waypoint-tolerance 0.1"
    )
    answer = json.loads(run(f"{line} --format json").out)
    assert answer["length"] < 5.1 and 0.01 < max(answer["waypoint_misses"]) <= 0.1
    assert f"at up to {max(answer['waypoint_misses']):.4f} m" in run(line).out


def test_pictures(run, refusal):
    pytest.importorskip("matplotlib")
    result = run(f"{PLAN} --picture a.PNG --footprint", "[[-0.2, -0.3], [1, 0], [-0.2, 0.3]]")
    assert result == run(PLAN)
    assert Path("a.PNG").read_bytes().startswith(b"\x89PNG")
    assert "no/a.svg: No such file" in refusal(f"{PLAN} --picture no/a.svg", status=1)
    assert os.listdir() == ["a.PNG"]


@needs_numba
def test_obstacles(run, refusal, hall):
    planner = rs.Planner(hall, 0.3, 1, padding=0.1)
    around = segments(run(f"{HALL} --goal 9 3 0 --padding 0.1 --timeout 30"))
    assert around == list(planner.plan((1, 3, 0), (9, 3, 0), timeout=30).segments)
    assert len(around) > 1
    assert segments(run(f"{HALL} --goal 9 3 --waypoint 5 3 --allow-unknown")) == [
        (0, pytest.approx(8))
    ]
    assert "goal" in refusal(f"{HALL} --goal 5 3 0", status=1)
    assert "occupied_threshold" in refusal(f"{HALL} --goal 9 3 0 --occupied-threshold 101")


@needs_numba
def test_obstacles_with_room_and_forgiving_ends(run, refusal, hall):
    start, goal = (0.35, 3, 0), (9.65, 3, 0)  # At both, the padding overlaps the map's edge.
    line = f"{HALL} --start 0.35 3 0 --goal 9.65 3 0 --padding 0.1 --timeout 30"
    assert "start" in refusal(f"{line} --position-tolerance 0.2", status=1)
    assert "goal" in refusal(f"{line} --start-tolerance 0.1", status=1)
    result = run(f"{line} --start-tolerance 0.1 --position-tolerance 0.2 --clearance 0.5")
    options = {"start_tolerance": 0.1, "position_tolerance": 0.2, "timeout": 30}
    roomy, taut = (
        rs.Planner(hall, 0.3, 1, padding=0.1, clearance=clearance).plan(start, goal, **options)
        for clearance in (0.5, 0)
    )
    assert segments(result) == list(roomy.segments) != list(taut.segments)
    assert 0.05 <= json.loads(result.out)["goal_miss"] <= 0.2


@needs_numba
def test_obstacles_that_only_cost(run, hall):
    line = f"{HALL} --goal 9 3 0 --timeout 30 --cell-cost 20"
    assert "--cell-cost changes nothing" in run(line).err
    yaml = Path("hall.yaml").read_text().replace("0.196", "0.01, mode: scale")
    Path("hall.yaml").write_text(yaml)
    planner = rs.Planner(rs.OccupancyMap.load("hall.yaml"), 0.3, 1, cell_cost=20)
    around = planner.plan((1, 3, 0), (9, 3, 0), timeout=30)
    assert around.length > 8.1 and segments(run(line)) == list(around.segments)


@needs_numba
def test_obstacles_are_passed_on_the_side_of_the_previous_path(run, hall):
    line = f"{HALL} --goal 9 3 0 --timeout 30 --degrees --step 0.5"
    earlier = json.loads(run(line).out)
    for _ in range(2):  # The hall is symmetric, so the mirror image of a path is as good.
        Path("earlier.json").write_text(json.dumps(earlier))
        kept = json.loads(run(f"{line} --start 1.02 3 0 --previous earlier.json").out)
        sides = [sum(y - 3 for _, y, _ in each["samples"]["poses"]) for each in (earlier, kept)]
        assert sides[0] * sides[1] > 0
        assert kept["start_miss"] == math.dist(kept["start"][:2], (1.02, 3))
        for segment in earlier["segments"]:
            segment["curvature"] *= -1
        for pose in earlier["samples"]["poses"]:
            pose[1] = 6 - pose[1]


@needs_numba
def test_a_kept_path_that_begins_beside_the_start_says_so(run, hall):
    line = f"{HALL} --goal 3 3 0 --timeout 30"
    Path("earlier.json").write_text(run(line).out)
    line += " --start 2.8 3.03 0 --previous earlier.json"
    kept = json.loads(run(line).out)
    assert kept["start"] == pytest.approx([2.8, 3, 0]) and kept["word"] == "S+"
    assert kept["start_miss"] == pytest.approx(0.03)
    assert "begins 0.0300 m" in run(f"{line} --format text").out
    assert "begins 0.0300 m" in run(f"{line} --format csv").err


def test_obstacles_without_numba_say_what_to_install(spawn, hall, monkeypatch):
    monkeypatch.setenv("RS_PLANNER_BACKEND", "numpy")
    process = spawn(f"{HALL} --goal 9 3 0")
    (line,) = process.communicate()[1].splitlines()
    assert process.returncode == 1
    assert b"numba" in line.lower()
