"""A small tracking error never makes the way longer, drops the approach or spends a tolerance."""

import math
import threading

import numpy as np
import pytest

pytest.importorskip("numba")

import rs_planner as rs
from rs_planner.obstacles.answers import kept
from support import scenes
from support.scenes import SMALL_CAR, box, hall
from support.strokes import FORWARD, USUAL, cusps

DRIVING = {
    "costs": rs.Costs(reverse=2, cusp=1),
    "position_tolerance": 0.15,
    "heading_tolerance": 0.05,
    "start_tolerance": 0.15,
    "min_stroke": 0.8,
}
CHOICES = {
    "position_tolerance": 0.15,
    "heading_tolerance": 0.1,
    "approach": 0.8,
    "min_stroke": 0.5,
    "sharpness": 3.0,
}
OPEN_FLOOR = rs.OccupancyMap.from_polygons([], (-10, -10, 10, 10), 0.05)


@pytest.mark.parametrize("seed", range(40))
def test_a_trip_of_noisy_replans_drives_its_first_plan(seed):
    random = np.random.default_rng(seed)
    planner = rs.Planner(
        scenes.clutter(seed), SMALL_CAR, 0.75, padding=0.05, clearance=0.2 * (seed % 2)
    )
    poses = random.uniform((1.5, 1.5, -math.pi), (10.5, 6.5, math.pi), (200, 3))
    start, goal = map(tuple, poses[planner.gap(poses) > 1.0][:2].tolist())
    options = {name: value for name, value in CHOICES.items() if random.random() < 0.5}
    options |= {"costs": FORWARD if seed % 3 else USUAL, "start_tolerance": 0.1, "timeout": 60}
    first = path = planner.plan(start, goal, **options)
    while path.length > 0.35:
        pose = path.pose_at(0.3) + random.uniform(-1, 1, 3) * (0.03, 0.03, 0.03)
        before, path = path, planner.plan(pose, goal, previous=path, **options)
        assert path.length < before.length - 0.3 + 0.1
        assert cusps(path) <= cusps(before)
        assert math.dist(path.end[:2], goal[:2]) <= math.dist(first.end[:2], goal[:2])
        if "approach" in options and path.segments:
            assert path.segments[-1].curvature == 0
            assert path.segments[-1].length >= min(0.8, path.length) - 1e-9


def test_a_u_turn_at_full_lock_stays_one():
    planner, goal = rs.Planner(OPEN_FLOOR, SMALL_CAR, 0.9, clearance=0.4), (0, 1.8, math.pi)
    previous = planner.plan((0, 0, 0), goal, **DRIVING)
    for start in (0, 0.05, 0), (0, -0.05, 0), (0.02, 0.15, -0.1):
        path = planner.plan(start, goal, previous=previous, **DRIVING)
        assert path.length == pytest.approx(0.9 * math.pi, abs=0.05)
        assert path.end == previous.end


def test_a_way_back_from_farther_off_joins_before_the_approach():
    planner, options = rs.Planner(OPEN_FLOOR, 0.3, 1.5), {"costs": FORWARD, "approach": 1}
    previous = planner.plan((-3, 4, 1), (0, 0, 0), **options)
    for start in (-0.99, 5.94, -0.2), np.add(previous.pose_at(3), (0, 0.25, 0)):
        path = planner.plan(start, (0, 0, 0), previous=previous, **options)
        assert path.segments[-1] == previous.segments[-1]
        assert path.length < previous.length


def test_a_look_for_a_better_path_that_times_out_leaves_the_kept_one(monkeypatch):
    start, goal, cancel = (3, 1, 0), (9, 2, 0), threading.Event()
    previous = rs.Planner(hall(box(5.9, 0, 6.1, 7)), SMALL_CAR, 0.75).plan(start, goal)
    opened = rs.Planner(hall(box(5.9, 0, 6.1, 2), box(5.9, 3, 6.1, 7)), SMALL_CAR, 0.75)
    real, interruptions = kept.fresh_path, []

    def late(query, *arguments):
        interruptions.pop()(query.deadline)
        return real(query, *arguments)

    monkeypatch.setattr(kept, "fresh_path", late)
    interruptions.append(lambda deadline: setattr(deadline, "_end", -math.inf))
    assert opened.plan(start, goal, previous=previous) == previous
    assert not interruptions
    interruptions.append(lambda _: cancel.set())
    with pytest.raises(rs.PlanningTimeoutError, match="cancelled"):
        opened.plan(start, goal, previous=previous, cancel=cancel)
