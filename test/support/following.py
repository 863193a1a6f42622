"""A vehicle for the follower to drive, which shares no code with it."""

import cmath
import itertools
import math
import random
from collections import deque

import numpy as np

import rs_planner as rs


class Car:
    """A bicycle whose steering angle and speed change at limited rates, and that obeys late."""

    def __init__(self, pose, radius, limits, dt=0.05, delay=0, gain=1.0, drift=0.0, seed=0):
        self.radius, self.limits, self.dt, self.gain, self.drift = radius, limits, dt, gain, drift
        self.position, self.yaw = complex(*pose[:2]), pose[2]
        self.speed = self.angle = 0.0
        self.queue, self.random = deque([(0.0, 0.0)] * delay), random.Random(seed)
        self.error = [0.0, 0.0, 0.0]
        self.commands, self.track, self.seen = [], [], pose

    @property
    def pose(self):
        return self.position.real, self.position.imag, self.yaw

    def obey(self, command):
        self.commands.append(command)
        self.queue.append((command.speed, command.curvature))
        speed, curvature = self.queue.popleft()
        wheelbase, dt = 0.6 * self.radius, self.dt
        most = (self.limits.curvature_rate or math.inf) * wheelbase * dt
        self.angle += max(-most, min(most, math.atan(wheelbase * curvature) - self.angle))
        most = (self.limits.acceleration or math.inf) * dt
        self.speed += max(-most, min(most, speed - self.speed))
        turn = self.speed * dt * self.gain * math.tan(self.angle) / wheelbase
        chord = self.speed * dt * (math.sin(turn / 2) / (turn / 2) if turn else 1.0)
        self.position += cmath.rect(chord, self.yaw + turn / 2)
        self.yaw += turn
        self.track.append(self.position)
        kept = math.exp(-dt / 5.0)
        spread = self.drift * math.sqrt(1.0 - kept * kept)
        self.error = [
            kept * error + self.random.gauss(0.0, spread * share)
            for error, share in zip(self.error, (1.0, 1.0, 1 / 3), strict=True)
        ]

    def follow(self, follower, seconds=300.0):
        """Until it is done, stands with a fault, or the time is up. Returns the last command."""
        for _ in range(round(seconds / self.dt)):
            self.seen = [a + b for a, b in zip(self.pose, self.error, strict=True)]
            self.obey(command := follower.step(self.seen, self.dt))
            if command.done or (command.fault and not command.speed):
                for _ in self.queue.copy():
                    self.obey(command)
                break
        return command

    def miss(self, goal):
        """By its own estimate."""
        x, y, yaw = (a + b for a, b in zip(self.pose, self.error, strict=True))
        return math.dist((x, y), goal[:2]), abs(math.remainder(yaw - goal[2], math.tau))

    def gear_changes(self):
        gears = [command.speed > 0 for command in self.commands if command.speed]
        return sum(a != b for a, b in itertools.pairwise(gears))

    def farthest_from(self, path):
        points = path.sample(self.radius / 200).poses[:, :2] @ (1, 1j)
        return max(np.abs(points - position).min() for position in self.track[::3])

    def broken_limits(self):
        speed, curvature = np.array([(0, 0), *((c.speed, c.curvature) for c in self.commands)]).T
        limits = self.limits
        found = {
            "speed": (speed, limits.speed),
            "reverse_speed": (-speed, limits.reverse_speed or limits.speed),
            "acceleration": (abs(np.diff(speed)) / self.dt, limits.acceleration),
            "lateral": (speed**2 * abs(curvature), limits.lateral_acceleration),
            "curvature_rate": (abs(np.diff(curvature)) / self.dt, limits.curvature_rate),
            "lock": (abs(curvature), 1 / self.radius),
        }
        return [
            name
            for name, (values, limit) in found.items()
            if not values.max() <= (limit or math.inf) * (1 + 1e-9)
        ]


def cusps(path):
    return sum(a.length * b.length < 0 for a, b in itertools.pairwise(path.segments))


def random_path(seed, radius, start=(0.0, 0.0, 0.0), **options):
    """To a goal within four radii, planned with a quarter more than the vehicle's radius."""
    x, y, yaw = np.random.default_rng(seed).uniform(-1, 1, 3) * (4 * radius, 4 * radius, math.pi)
    return rs.plan(start, (start[0] + x, start[1] + y, yaw), 1.25 * radius, **options)
