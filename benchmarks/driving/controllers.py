"""What turns a simulated vehicle's paths into commands: pure pursuit, or `rs.Follower`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Protocol

import rs_planner as rs
from benchmarks.driving.vehicle import TICK, PurePursuit, Vehicle


class Controller(Protocol):
    def switch(self, path: rs.Path) -> None:
        """Follow this path from now on."""

    def command(self) -> tuple[float, float] | None:
        """The speed and the curvature, or None at the end. Raises `rs.PlanningError` if lost."""


ControllerKind = Callable[[Vehicle, rs.Path], Controller]


class ByPurePursuit:
    def __init__(self, vehicle: Vehicle, path: rs.Path) -> None:
        self._vehicle = vehicle
        self.switch(path)

    def switch(self, path: rs.Path) -> None:
        vehicle, poses = self._vehicle, path.sample(0.05).poses
        self._pursuit = PurePursuit(poses, vehicle.model.lookahead, vehicle.pace)

    def command(self) -> tuple[float, float] | None:
        return self._pursuit.command(self._vehicle.estimate)


class ByFollower:
    def __init__(self, vehicle: Vehicle, path: rs.Path) -> None:
        model, (speed, acceleration) = vehicle.model, vehicle.pace
        self._vehicle = vehicle
        self._follower = rs.Follower(
            path,
            rs.Limits(speed=speed, acceleration=acceleration, curvature_rate=model.curvature_rate),
            model.turning_radius,
            start_curvature=math.tan(vehicle.steering) / model.wheelbase,
        )

    def switch(self, path: rs.Path) -> None:
        self._follower.switch(path)

    def command(self) -> tuple[float, float] | None:
        command = self._follower.step(self._vehicle.estimate, TICK)
        if command.fault:
            raise rs.PlanningError(command.fault)
        return None if command.done else (command.speed, command.curvature)
