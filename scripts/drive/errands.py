"""Drives one errand after another, and says how each trip ended."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

import rs_planner as rs
from benchmarks.driving.controllers import ByFollower
from benchmarks.driving.trips import Guide, Trip, drive_guided
from benchmarks.driving.vehicle import TICK, Vehicle
from scripts.drive.scene import Errand


class Outcome(NamedTuple):
    """The trips that set out, and whether every errand was done."""

    trips: list[Trip]
    is_success: bool


def run_errands(
    guide: Guide, world: rs.OccupancyMap, vehicle: Vehicle, errands: Iterable[Errand]
) -> Outcome:
    """Each trip begins where the last one ended, so the first that fails ends them all."""
    trips: list[Trip] = []
    for errand in errands:
        print(f"\n{errand.name}", flush=True)
        try:
            trip = drive_guided(guide, world, vehicle, errand.goal, errand.drop, ByFollower)
        except rs.PlanningError as error:
            print(f"  FAILED to set out: {error}", flush=True)
            return Outcome(trips, False)
        trips.append(trip)
        world = trip.world
        judge = rs.Planner(world, vehicle.model.footprint, vehicle.model.turning_radius)
        gap = float(judge.gap(trip.poses).min())
        fault = _fault(trip, gap)
        _report(trip, gap, f"FAILED ({fault})" if fault else "Arrived")
        if fault:
            return Outcome(trips, False)
    return Outcome(trips, True)


def _fault(trip: Trip, gap: float) -> str:
    if gap <= 0.0:
        return "it touched an obstacle"
    return "" if trip.has_arrived else trip.error or "it stopped short of the goal"


def _report(trip: Trip, gap: float, verdict: str) -> None:
    metres, radians = trip.miss
    driven = np.hypot(*np.diff(trip.poses[:, :2], axis=0).T).sum()
    if trip.dropped_at is not None:
        print(f"  A box fell after {trip.dropped_at * TICK:.0f} s")
    print(
        f"  {verdict} after {len(trip.poses) * TICK:.0f} s and {driven:.1f} m,"
        f" {metres:.2f} m and {radians:.2f} rad from the goal\n"
        f"  Replans: {len(trip.paths)}, gear changes: {trip.gear_changes}, least gap: {gap:.2f} m",
        flush=True,
    )
