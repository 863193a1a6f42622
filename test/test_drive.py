"""How `make drive` judges its trips. CI runs its short form, over DDS."""

import importlib.util
import sys

import pytest

import rs_planner as rs
from benchmarks.driving.trips import LibraryGuide, planner_for, with_box
from benchmarks.driving.vehicle import Vehicle
from scripts.drive import __main__ as drive
from scripts.drive import scene
from scripts.drive.errands import run_errands

pytestmark = pytest.mark.skipif(rs.backend() != "numba", reason="obstacles need Numba")

WORLD = scene.warehouse()


@pytest.fixture
def short_drive(monkeypatch, tmp_path):
    """Runs the short form as on a computer without ROS 2."""
    find_spec, film = importlib.util.find_spec, tmp_path / "film.gif"
    monkeypatch.setattr(
        importlib.util,
        "find_spec",
        lambda name, *a: None if name == "rclpy" else find_spec(name, *a),
    )
    monkeypatch.setattr(sys, "argv", ["drive", "--short", "--film", str(film)])
    return drive.main


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_every_errand_is_done_whatever_the_pose_error(seed):
    guide = LibraryGuide(planner_for(scene.MODEL, WORLD))
    vehicle = Vehicle(scene.MODEL, scene.START, seed, pace=scene.PACE)
    trips, is_success = run_errands(guide, WORLD, vehicle, scene.ERRANDS)
    assert is_success and len(trips) == len(scene.ERRANDS)
    assert trips[0].dropped_at > 0


def test_a_guide_that_misses_the_box_fails_the_run(short_drive, monkeypatch, capsys):
    monkeypatch.setattr(LibraryGuide, "see", lambda *_: None)
    monkeypatch.setattr(drive, "save_film", lambda *_: None)
    with pytest.raises(SystemExit, match="a trip failed"):
        short_drive()
    assert "FAILED (it touched an obstacle)" in capsys.readouterr().out


def test_a_trip_that_ends_elsewhere_fails_the_run_and_is_filmed(
    short_drive, monkeypatch, capsys, tmp_path
):
    pytest.importorskip("matplotlib")
    image = pytest.importorskip("PIL.Image")
    monkeypatch.setattr(LibraryGuide, "plan", lambda _, start, __: rs.plan(start, (3, 6.5), 2))
    with pytest.raises(SystemExit, match="a trip failed"):
        short_drive()
    printed = capsys.readouterr().out
    assert "the library guides" in printed and "FAILED (" in printed
    with image.open(tmp_path / "film.gif") as film:
        assert film.n_frames > 2


def test_a_goal_in_a_wall_fails_the_run(short_drive, monkeypatch, capsys):
    monkeypatch.setattr(scene, "ERRANDS", [scene.Errand("Into the racks", (10.0, 3.6, 0.0))])
    with pytest.raises(SystemExit, match="a trip failed"):
        short_drive()
    assert "FAILED to set out" in capsys.readouterr().out


@pytest.mark.skipif(not importlib.util.find_spec("rclpy"), reason="the node needs ROS 2")
def test_the_node_plans_on_each_map_as_soon_as_it_is_seen(monkeypatch):
    from scripts.drive.over_dds import node_guide

    monkeypatch.setenv("ROS_DOMAIN_ID", "0")  # The guide picks another, which is undone afterwards.
    goal = (12.0, 6.5, 0.0)
    with node_guide(scene.MODEL, WORLD) as guide:
        for _ in range(3):
            assert guide.plan(scene.START, goal).length == pytest.approx(10.0, abs=0.2)
            guide.see(with_box(WORLD, 12.5, 6.5))
            with pytest.raises(rs.PlanningError, match="error 14"):
                guide.plan(scene.START, goal)
            guide.see(WORLD)
