"""How far from its goal a car with slow steering ends, if it drives a trajectory with no feedback.

Run as `python -m benchmarks.open_loop`.
"""

import dataclasses
import math

import numpy as np

import rs_planner as rs
from benchmarks.timing import hardware, report

GOALS = 200
REACH = 5.0  # Turning radii either way, for the goals
TURNING_RADIUS = 4.0
CAR = rs.Limits(speed=2.0, reverse_speed=1.0, acceleration=1.0, curvature_rate=0.2)
SHARPNESS = CAR.curvature_rate / CAR.speed
TICK = 0.01  # Seconds between two commands
TARGET = 0.01  # Metres


def miss(motion: rs.Trajectory, car: rs.Limits) -> float:
    """Metres between the end of the path and that of a car which is told only speed and curvature.

    In each tick, the car moves both toward the command as far as its own limits allow.
    """
    commands = motion.at(TICK * np.arange(1, math.ceil(motion.duration / TICK) + 1))
    (x, y, yaw), speed, curvature = motion.poses[0].tolist(), 0.0, float(motion.curvature[0])
    push, steer = car.acceleration * TICK, car.curvature_rate * TICK
    for wanted in zip(commands.speed.tolist(), commands.curvature.tolist(), strict=True):
        faster = min(max(wanted[0] - speed, -push), push)
        sharper = min(max(wanted[1] - curvature, -steer), steer)
        length = (speed + 0.5 * faster) * TICK
        turn = (curvature + 0.5 * sharper) * length
        x, y = x + length * math.cos(yaw + 0.5 * turn), y + length * math.sin(yaw + 0.5 * turn)
        yaw, speed, curvature = yaw + turn, speed + faster, curvature + sharper
    return math.dist((x, y), motion.poses[-1, :2])


def drives(count: int, sharpness: float | None, timed_for: rs.Limits) -> tuple[np.ndarray, ...]:
    """The miss and the duration of the drive to each of so many random goals."""
    reach = (REACH * TURNING_RADIUS, REACH * TURNING_RADIUS, math.pi)
    goals = np.random.default_rng(0).uniform(-1.0, 1.0, (count, 3)) * reach
    paths = [rs.plan((0, 0, 0), goal, TURNING_RADIUS, sharpness=sharpness) for goal in goals]
    motions = [path.trajectory(timed_for, step=1.0) for path in paths]
    return tuple(np.array([(miss(motion, CAR), motion.duration) for motion in motions]).T)


def main() -> None:
    print(hardware())
    rows = (
        ("smooth path", SHARPNESS, CAR),
        ("plain path, not waiting to steer", None, dataclasses.replace(CAR, curvature_rate=None)),
        ("plain path, waiting to steer", None, CAR),
    )
    for name, sharpness, timed_for in rows:
        misses, seconds = drives(GOALS, sharpness, timed_for)
        figure = f"{1e3 * np.median(misses):,.2f} mm, worst {1e3 * misses.max():,.2f}"
        verdict = (f"worst <= {1e3 * TARGET:g} mm", misses.max() <= TARGET) if sharpness else ()
        report(f"No feedback, {name}: median miss", figure, *verdict)
        report("    mean duration", f"{seconds.mean():.1f} s")


if __name__ == "__main__":
    main()
