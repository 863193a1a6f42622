"""`Follower` in closed loop, with a vehicle that shares no code with it."""

import dataclasses
import math
import os
import subprocess
import sys

import numpy as np
import pytest

import rs_planner as rs
from support.following import Car, cusps, random_path

RADIUS, ORIGIN, UTM = 1.5, (0.0, 0.0, 0.0), (654_321.0, 5_432_100.0, 2.0)
LIMITS = rs.Limits(speed=1.5, acceleration=1.0, curvature_rate=0.75)
STRAIGHT = rs.Path(ORIGIN, [(0.0, 20.0)])
VEHICLES = {
    "forklift": (RADIUS, LIMITS),
    "robot": (0.3, rs.Limits(speed=0.6, acceleration=1.0, curvature_rate=6.0)),
    "car": (5.0, rs.Limits(5.0, 2.0, 2.0, lateral_acceleration=1.5, curvature_rate=0.2)),
    "quick steering": (1.0, rs.Limits(speed=1.5, acceleration=0.8, lateral_acceleration=0.5)),
    "only a speed": (1.0, rs.Limits(speed=1.0)),
    "only an acceleration": (1.0, rs.Limits(acceleration=0.5)),
    "slow steering": (RADIUS, rs.Limits(speed=1.5, curvature_rate=0.15)),
}


def under_way(path, seconds, limits=LIMITS, **flaws):
    car, follower = Car(path.start, RADIUS, limits, **flaws), rs.Follower(path, limits, RADIUS)
    car.follow(follower, seconds)
    return car, follower


def assert_parks(car, follower, goal, within=0.03):
    command = car.follow(follower)
    assert (command.done, command.speed, command.fault) == (True, 0.0, "")
    assert max(car.miss(goal)) < within
    assert car.broken_limits() == []


@pytest.mark.parametrize("dt", [0.01, 0.05, 0.1])
@pytest.mark.parametrize("name", VEHICLES)
def test_each_vehicle_parks_within_its_limits_though_late_and_badly_calibrated(name, dt):
    radius, limits = VEHICLES[name]
    for seed in range(3 if dt < 0.05 else 12):
        options = {"sharpness": 1.0 / radius**2} if seed % 4 == 1 else {}
        path = random_path(seed, radius, UTM if seed % 2 else ORIGIN, **options)
        gain = (0.97, 1.03)[seed // 2 % 2]
        car = Car(path.start, radius, limits, dt, delay=seed % 3, gain=gain)
        assert_parks(car, rs.Follower(path, limits, radius), path.end, within=0.05)
        assert car.gear_changes() == cusps(path)
        assert car.farthest_from(path) < 0.015 + 0.05 * radius  # The ramps cut corners.


@pytest.mark.parametrize("speed", [0.5, 1.5])
def test_it_parks_with_a_drifting_pose(speed):
    limits, misses = dataclasses.replace(LIMITS, speed=speed), []
    for seed in range(20):
        path = random_path(seed, RADIUS)
        car, follower = under_way(path, 0.05, limits, drift=0.03, seed=seed)
        assert_parks(car, follower, path.end, within=0.1)
        assert car.gear_changes() <= cusps(path)
        misses.append(car.miss(path.end))
    assert np.median(misses, axis=0).max() < 0.025


@pytest.mark.parametrize("gear", [1, -1])
@pytest.mark.parametrize("start", [(0, 0.6, 0), (0, -0.3, 0.4), (0.2, 0.3, 0.4), (-0.3, 0, -0.6)])
def test_it_returns_to_the_path_in_both_gears(gear, start):
    path = rs.Path(ORIGIN, [(0.0, 6.0 * gear), (0.4, 4.0 * gear)])
    car = Car(start, RADIUS, LIMITS, delay=2)
    assert_parks(car, rs.Follower(path, LIMITS, RADIUS), path.end)
    assert car.gear_changes() == 0


def test_it_stands_at_the_start_and_at_a_cusp_until_the_wheels_have_turned():
    car, _ = under_way(rs.Path(ORIGIN, [(0.5, 2.0), (-0.5, -2.0)]), 60)
    assert next(c.curvature for c in car.commands if c.speed > 0) > 0.4
    assert next(c.curvature for c in car.commands if c.speed < 0) < -0.4


def test_wheels_that_are_turned_already_need_no_wait():
    follower = rs.Follower(rs.Path(ORIGIN, [(0.5, 2.0)]), LIMITS, RADIUS, start_curvature=0.5)
    command = follower.step(ORIGIN, 0.05)
    assert (command.speed, command.curvature) == pytest.approx((0.05, 0.5), abs=1e-3)


def test_it_slows_for_a_jump_of_curvature_but_does_not_stop():
    path = rs.Path(ORIGIN, [(0.5, 5.0), (-0.5, 5.0)])
    car, _ = under_way(path, 60)
    speeds = [command.speed for command in car.commands]
    assert max(speeds) == 1.5 and 0.3 < min(speeds[50:-50]) < 0.7
    assert len(speeds) * car.dt < path.trajectory(LIMITS, 1.0).duration


@pytest.mark.parametrize(
    "segments",
    [
        [(0.5, 8 * math.pi)],
        [(0.0, 4.0), (0.5, 3 * math.pi), (0.0, 4.0)],
        [(0.5, 4 * math.pi), (-0.5, 4 * math.pi)],
        [(0.3, 3.0), (0.3, -3.0), (0.3, 3.0), (0.3, -3.0)],
    ],
    ids=["two laps", "a crossing", "an eight", "to and fro"],
)
def test_it_keeps_its_place_where_the_path_meets_itself(segments):
    path = rs.Path(ORIGIN, segments)
    car, follower = under_way(path, 9.0, drift=0.01)
    follower.switch(path)
    assert_parks(car, follower, path.end, within=0.05)
    assert np.abs(np.diff(car.track)).sum() == pytest.approx(path.length, rel=0.02)


def test_switching_to_the_rest_of_the_path_changes_next_to_nothing():
    path = rs.Path(ORIGIN, [(0.5, 3.0), (-0.5, 2.0)])
    undisturbed, _ = under_way(path, 60)
    car, follower = under_way(path, 0.05)
    points = path.sample(0.001)
    while not car.follow(follower, 0.2).done:
        driven = points.distance[np.abs(points.poses[:, :2] @ (1, 1j) - car.position).argmin()]
        rest = [(0.5, max(3.0 - driven, 0.0)), (-0.5, min(5.0 - driven, 2.0))]
        follower.switch(rs.Path(path.pose_at(driven), rest))
    pairs = zip(car.commands, undisturbed.commands, strict=False)
    assert max(abs(a.curvature - b.curvature) for a, b in pairs) < 0.08
    assert abs(len(car.commands) - len(undisturbed.commands)) <= 3


@pytest.mark.parametrize("curvature", [0.0, 0.5])
@pytest.mark.parametrize(
    ("segments", "changes"),
    [([(-0.1, 3.0), (0.0, 5.0)], 0), ([(-0.4, -4.0)], 1), ([(0.0, 0.1), (0.3, -4.0)], 1)],
    ids=["onward", "the other gear", "a cusp that is too near"],
)
def test_it_takes_a_path_that_begins_beside_it_at_full_speed(curvature, segments, changes):
    car, follower = under_way(rs.Path(ORIGIN, [(curvature, 20.0)]), 4.0, delay=1)
    assert car.speed == 1.5
    x, y, yaw = car.pose
    path = rs.Path((x + 0.05, y - 0.08, yaw + 0.05), segments)
    follower.switch(path)
    assert_parks(car, follower, path.end)
    assert car.gear_changes() == changes


def test_an_empty_path_is_done_once_the_vehicle_stands():
    car, follower = under_way(STRAIGHT, 4.0)
    follower.switch(rs.Path(car.pose, []))
    assert car.follow(follower).done and car.speed == 0.0 and car.broken_limits() == []
    assert rs.Follower(rs.Path(ORIGIN, []), LIMITS, RADIUS).step(ORIGIN, 0.1).done
    assert "off its path" in rs.Follower(rs.Path(UTM, []), LIMITS, RADIUS).step(ORIGIN, 0.1).fault


def test_an_end_that_is_too_near_to_stop_at_is_a_fault():
    car, follower = under_way(STRAIGHT, 4.0)
    follower.switch(rs.Path(car.pose, [(0.0, 0.1)]))
    command = car.follow(follower)
    assert "off its path" in command.fault and not command.done and car.broken_limits() == []


@pytest.mark.parametrize(("metres", "radians"), [(0.8, 0.0), (1e300, 0.0), (0.0, 1.1)])
def test_far_off_its_path_it_brakes_and_stays_stopped_until_it_gets_a_path(metres, radians):
    car, follower = under_way(STRAIGHT, 4.0)
    car.obey(first := follower.step((car.pose[0], metres, radians), car.dt))
    assert "off its path" in first.fault and first.speed == pytest.approx(1.45)
    last = car.follow(follower)
    assert (last.speed, last.done, last.fault) == (0.0, False, first.fault)
    follower.switch(path := rs.plan(car.pose, (12, 3, 0), 2.0))
    assert_parks(car, follower, path.end)


@pytest.mark.parametrize("bad", [(math.nan, 0, 0), [0, math.inf, 0], np.array([0, 0, math.nan])])
@pytest.mark.parametrize("cycles", [1, 40])
def test_it_brakes_while_the_pose_is_not_finite_and_then_goes_on(bad, cycles):
    car, follower = under_way(STRAIGHT, 4.0)
    for _ in range(cycles):
        car.obey(command := follower.step(bad, car.dt))
        assert "not finite" in command.fault and not command.done
    assert command.speed == pytest.approx(max(1.5 - 0.05 * cycles, 0.0))
    assert_parks(car, follower, STRAIGHT.end)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"path": [ORIGIN]}, "path must be a Path"),
        ({"path": rs.Path(ORIGIN, [(1.0, 1.0)])}, "radius of 1 m, which is tighter"),
        ({"limits": 1.0}, "limits must be a Limits"),
        ({"limits": rs.Limits(curvature_rate=1)}, "nothing limits the speed"),
        ({"limits": rs.Limits(speed=1, reverse_speed=math.inf)}, "nothing limits the speed"),
        ({"turning_radius": 0}, "turning_radius must be"),
        ({"start_curvature": math.nan}, "start_curvature must be"),
        ({"start_curvature": -0.7}, "beyond full lock"),
    ],
)
def test_a_bad_argument_is_named(changes, cause):
    with pytest.raises(rs.InvalidInputError, match=cause):
        rs.Follower(**{"path": STRAIGHT, "limits": LIMITS, "turning_radius": RADIUS, **changes})


def test_a_refused_call_changes_nothing():
    car, follower = under_way(STRAIGHT, 4.0)
    for pose in (0, 0), (math.nan, 0), None, "abc", [ORIGIN, ORIGIN]:
        with pytest.raises(rs.InvalidInputError, match="pose must be"):
            follower.step(pose, 0.05)
    for dt in 0, -1, math.nan:
        with pytest.raises(rs.InvalidInputError, match="dt must be"):
            follower.step(car.pose, dt)
    with pytest.raises(rs.InvalidInputError, match="tighter"):
        follower.switch(rs.Path(car.pose, [(1.0, 1.0)]))
    assert_parks(car, follower, STRAIGHT.end)


def test_it_needs_no_numba():
    code = (
        "import sys; sys.modules['numba'] = None; import rs_planner as rs;"
        "path = rs.plan((0, 0, 0), (5, 0, 0), 2);"
        "print(rs.Follower(path, rs.Limits(speed=0.5), 1.5).step((0, 0, 0), 0.05).speed)"
    )
    environment = {**os.environ, "RS_PLANNER_BACKEND": "numpy"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert float(printed) == 0.5
