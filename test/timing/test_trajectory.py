"""The fastest timing of a path: by hand, against a fine grid, and between the samples."""

import itertools
import math
import pickle

import numpy as np
import pytest

import rs_planner as rs
from rs_planner.path import with_ends
from support.timing import bounds_of, on_a_grid

ORIGIN = (0.0, 0.0, 0.0)
CAR = rs.Limits(2.0, 1.0, 1.0, 0.8, 0.5)


def path_of(*rows):
    return rs.Path(ORIGIN, [rs.Segment(*row) for row in rows])


def random_path(random):
    """Arcs, straights and clothoids, with and without jumps and cusps. Round values give ties."""
    segments, curvature, gear = [], 0.0, random.choice([-1.0, 1.0])
    for _ in range(random.integers(1, 7)):
        ends = [0.0, 1.0, -1.0, random.uniform(-2, 2)]
        begin = curvature if random.random() < 0.75 else random.choice(ends)
        curvature = begin if random.random() < 0.3 else random.choice(ends)
        gear = gear if random.random() < 0.8 else -gear
        length = random.choice([1.0, 4.0, 10 ** random.uniform(-2, 1)])
        sharpness = (curvature - begin) / length
        segments.append(rs.Segment((begin + curvature) / 2, gear * length, sharpness))
    return rs.Path((5.0, -3.0, 1.0), segments)


def random_limits(random, needed):
    values = {
        name: random.choice([1.0, 10 ** random.uniform(-1, 1)])
        for name in vars(CAR)
        if name == needed or random.random() < 0.6
    }
    return rs.Limits(**values)


def cases(count, needed):
    random = np.random.default_rng(15)
    for _ in range(count):
        yield random_path(random), random_limits(random, needed)
        yield rs.plan(ORIGIN, random.uniform(-4, 4, 3), 1.3), random_limits(random, needed)


@pytest.mark.parametrize(
    ("rows", "limits", "seconds"),
    [
        ([(0, 10)], {"speed": 2}, 5),
        ([(0, -10)], {"speed": 2}, 5),
        ([(0, -10)], {"speed": 2, "reverse_speed": 4}, 2.5),
        ([(0, -4)], {"speed": 0.1, "reverse_speed": math.inf, "acceleration": 1}, 4),
        ([(0, 10)], {"speed": 2, "acceleration": 1}, 7),
        ([(0, 1), (0, -1)], {"speed": 2, "acceleration": 1}, 4),
        ([(0, 1e-6)], {"acceleration": 1}, 2e-3),
        ([(0.25, 6)], {"lateral_acceleration": 1}, 3),
        ([(1, 2), (-1, 2)], {"acceleration": 1}, 4),
        ([(1, 1), (-1, 1)], {"acceleration": 1, "curvature_rate": 0.5}, 2 + 4 + 2),
        ([(1, 1), (1, -1)], {"acceleration": 1, "curvature_rate": 0.5}, 4),
        ([(0.5, 2, 0.5)], {"curvature_rate": 0.25}, 4),
        ([(0, 2, 1)], {"lateral_acceleration": 1, "speed": 1e12}, 4 / 3),
        ([(2.5, 3, 1)], {"lateral_acceleration": 1}, 2 / 3 * (8 - 1)),
    ],
)
@pytest.mark.parametrize("step", [0.013, 100.0])
def test_durations_that_are_known(rows, limits, seconds, step):
    motion = path_of(*rows).trajectory(rs.Limits(**limits), step)
    assert motion.time[-1] == motion.duration == pytest.approx(seconds, rel=1e-12)


def test_no_drive_on_a_fine_grid_is_faster_or_slower():
    for path, limits in cases(150, "acceleration"):
        motion = path.trajectory(limits, 0.11)
        distances, times, speeds = on_a_grid(path, limits)
        assert motion.duration == pytest.approx(times[-1], rel=1e-3), (path.segments, limits)
        squares = np.interp(motion.distance, distances, speeds**2)
        in_a_cell = 2 * limits.acceleration * np.diff(distances).max()
        assert np.abs(motion.speed**2 - squares).max() <= in_a_cell


def test_without_an_acceleration_it_is_the_limit_of_a_great_one():
    for path, limits in cases(60, "speed"):
        sudden, brisk = (rs.Limits(**vars(limits) | {"acceleration": a}) for a in (None, 1e9))
        times = [path.trajectory(each, 0.2).time for each in (sudden, brisk)]
        assert times[0] == pytest.approx(times[1], abs=1e-6)


@pytest.mark.parametrize("needed", ["speed", "acceleration"])
def test_the_limits_hold_at_all_times(needed):
    for path, limits in cases(60, needed):
        forward, reverse, acceleration, lateral, rate = np.array(bounds_of(limits)) * (1 + 1e-7)
        motion = path.trajectory(limits, 0.3)
        fine = motion.at(np.linspace(0.0, motion.duration, 3001))
        for states in (motion, fine):
            seconds = np.diff(states.time)
            assert seconds.min() > 0
            assert -reverse <= states.speed.min() <= states.speed.max() <= forward
            assert (states.speed * states.direction >= 0).all()
            assert (states.speed**2 * np.abs(states.curvature)).max() <= lateral
            assert (np.abs(np.diff(states.speed)) <= acceleration * seconds).all()
            assert (np.abs(np.diff(states.curvature)) <= rate * seconds).all()
        pace = np.abs(fine.speed)
        driven = np.cumsum(np.diff(fine.time) * (pace[1:] + pace[:-1]) / 2)
        slack = 1e-4 * path.length if limits.acceleration else 5 * pace.max() * fine.time[1]
        assert np.abs(driven - fine.distance[1:]).max() <= slack


def test_the_rows_are_those_of_sample_and_lie_on_the_drive():
    for path, limits in cases(60, "acceleration"):
        motion, samples = path.trajectory(limits, 0.17), path.sample(0.17)
        again = motion.at(motion.time)
        for name in samples._fields:
            np.testing.assert_array_equal(getattr(motion, name), getattr(samples, name))
        for name in ("poses", "distance", "curvature", "direction", "speed"):
            np.testing.assert_allclose(getattr(again, name), getattr(motion, name), atol=1e-7)
        cusps = np.flatnonzero(np.diff(motion.direction)) + 1
        assert not motion.speed[[0, *cusps, -1]].any()
        assert not motion.speed[motion.wait > 0].any()
        assert (motion.time[0], motion.time[-1]) == (0, path.trajectory(limits, 50.0).time[-1])


def test_a_wait_ends_at_the_time_of_its_pose():
    motion = path_of((1, 1), (-1, 1)).trajectory(rs.Limits(acceleration=1, curvature_rate=0.5), 9)
    assert (motion.time.tolist(), motion.wait.tolist()) == ([0, 6, 8], [0, 4, 0])
    halfway = motion.at(3)
    assert (halfway.distance, halfway.speed, halfway.curvature, halfway.wait) == (1, 0, 0.5, 1)
    assert halfway.poses == pytest.approx(motion.poses[1])


def test_before_and_after_the_drive_the_vehicle_is_at_its_ends():
    path = rs.plan((1, 2, 3), (4, -1, 2), 1.5)
    ends = path.trajectory(CAR, 1.0).at([[-5.0, math.inf]])
    assert ends.poses.tolist() == [[list(path.start), list(path.end)]]
    assert (ends.speed.tolist(), ends.distance.tolist()) == ([[0, 0]], [[0, path.length]])


def test_a_waypoint_is_no_reason_to_slow_down():
    for path, limits in cases(20, "acceleration"):
        cut = with_ends(path, path.end, [0.3 * path.length, 0.71 * path.length, path.length])
        seconds = path.trajectory(limits, 1.0).duration
        assert cut.trajectory(limits, 1.0).duration == pytest.approx(seconds, rel=1e-9)
    straight = rs.plan_through(ORIGIN, [(3, 0), (6, 0), (10, 0, 0)], 1.0)
    assert straight.trajectory(CAR, 0.5).duration == pytest.approx(7)


@pytest.mark.parametrize("path", [rs.plan(ORIGIN, ORIGIN, 1.0), rs.Path((1, 2, 3), [])])
@pytest.mark.parametrize("limits", [CAR, rs.Limits()])
def test_an_empty_path_takes_no_time(path, limits):
    motion = path.trajectory(limits, 0.1)
    assert (motion.time.tolist(), motion.speed.tolist(), motion.wait.tolist()) == ([0], [0], [0])
    assert tuple(motion.at(1.0).poses) == path.end


def test_a_sliver_without_a_sample_is_no_reason_to_stop():
    path = rs.Path((100, 0, 0), [(1, -1e-18), (0, 5), (1, -1e-18), (0, 5), (1, 1e-18)])
    motion = path.trajectory(CAR, 5.0)
    assert (motion.time.tolist(), motion.speed.tolist()) == ([0, 3.5, 7], [0, 2, 0])


def test_a_rolling_vehicle_goes_on_as_it_would_have():
    for path, limits in cases(40, "acceleration"):
        motion, first = path.trajectory(limits, 100.0), path.segments[0]
        row = int(np.abs(motion.distance - abs(first.length)).argmin())
        rest = rs.Path(motion.poses[row], path.segments[1:])
        onward = rest.trajectory(limits, 0.5, start_speed=motion.speed[row])
        assert onward.speed[0] == onward.at(0).speed == pytest.approx(motion.speed[row])
        assert onward.duration == pytest.approx(motion.duration - motion.time[row], abs=1e-6)


@pytest.mark.parametrize(
    ("rows", "limits", "start_speed", "cause"),
    [
        ([(0, 1)], rs.Limits(), 0, "nothing limits the speed forward, 0 m along"),
        ([(0, -1), (0, 1)], rs.Limits(reverse_speed=1), 0, "speed forward, 1 m along"),
        ([(1, 1), (0, -1)], rs.Limits(lateral_acceleration=1), 0, "speed in reverse, 1 m"),
        ([(0.1, 1, 0.7)], rs.Limits(lateral_acceleration=1), 0, "give limits.speed or"),
        ([(0, 1)], {"speed": 1}, 0, "limits must be a Limits"),
        ([(0, 1e300)], rs.Limits(speed=1e-20), 0, "would overflow"),
        ([(0, 1)], CAR, math.nan, "start_speed must be a finite number"),
        ([(0, 1)], CAR, -0.1, "against the path, which begins forward"),
        ([(0, 0.5), (0, -9)], CAR, 1.1, "too fast.* at most 1 m/s"),
        ([], CAR, 0.1, "too fast.* at most 0 m/s"),
    ],
)
def test_what_cannot_be_timed_is_refused(rows, limits, start_speed, cause):
    with pytest.raises(rs.InvalidInputError, match=cause):
        path_of(*rows).trajectory(limits, 1e299, start_speed=start_speed)


@pytest.mark.parametrize("time", [math.nan, [0, math.nan], "now", None])
def test_a_bad_time_is_refused(time):
    with pytest.raises(rs.InvalidInputError, match="time must be"):
        path_of((0, 1)).trajectory(CAR, 1.0).at(time)


def test_scale_does_not_matter():
    path = path_of((0.5, 2, 0.5), (1, 1), (0, 4, -0.5), (0.2, -3))
    expected = path.trajectory(CAR, 0.3).time
    for metre, second in itertools.product([1e-6, 1e6], repeat=2):
        rows = [
            (s.curvature / metre, s.length * metre, s.sharpness / metre**2) for s in path.segments
        ]
        speed, push = metre / second, metre / second**2
        limits = rs.Limits(2 * speed, speed, push, 0.8 * push, 0.5 / metre / second)
        times = path_of(*rows).trajectory(limits, 0.3001 * metre).time
        assert times == pytest.approx(expected * second, rel=1e-9)


def test_a_pickled_trajectory_still_knows_the_times_between():
    motion = path_of((0.5, 2, 0.5), (0, -1)).trajectory(CAR, 0.5, start_speed=0.3)
    copy = pickle.loads(pickle.dumps(motion))
    assert copy.time.tolist() == motion.time.tolist()
    assert copy.at(1.234).poses.tolist() == motion.at(1.234).poses.tolist()
