"""One call of the planner, and what each way of answering it needs to know."""

from __future__ import annotations

from dataclasses import dataclass, replace

from rs_planner.backends.locks import cached_property
from rs_planner.kernel.smooth.task import FREE
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.courses.driving import Driving
from rs_planner.obstacles.courses.motions import AT_REST, OPEN_ENDED, Stroke
from rs_planner.obstacles.shortening.rounds import shorten
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.ends import Ends
from rs_planner.obstacles.space.leg import Leg
from rs_planner.obstacles.space.paths import (
    Price,
    before_approach,
    driving_for,
    end_in_metres,
    knots_of,
    legs_of,
    price_of,
    wishes_between,
)
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.waypoints import Departure, ends_at, free_pose_at
from rs_planner.path import Path, Segment, join, make_path
from rs_planner.preferences.goal import plan_preferred
from rs_planner.preferences.options import Preferences
from rs_planner.preferences.smooth.wheels import is_smooth, start_turn
from rs_planner.preferences.target import lengths_of, strokes_of
from rs_planner.preferences.waypoints import plan_preferred_through


@dataclass(frozen=True)
class Query:
    """The checked arguments of a call, but for its start. `places` end with the goal."""

    space: Space
    places: dict[str, tuple[float, ...]]
    has_waypoints: bool
    preferences: Preferences
    previous: Path | None
    deadline: Deadline

    @cached_property
    def driving(self) -> Driving:
        wanted = self.preferences
        return driving_for(self.space, wanted.costs, wanted.min_stroke, wanted.sharpness)

    @cached_property
    def given_turn(self) -> float:
        """`start_curvature` as a share of the full one, or FREE."""
        sharpness, curvature = self.preferences.sharpness, self.preferences.start_curvature
        return (
            FREE
            if sharpness is None
            else start_turn(self.space.turning_radius, sharpness, curvature)
        )

    @cached_property
    def ends(self) -> list[Ends]:
        *between, goal = self.places.items()
        ends = []
        for place in between:
            self.deadline.check()
            passing = Preferences(position_tolerance=self.preferences.waypoint_tolerance)
            ends.append(ends_at(self.space, *place, passing)._replace(after=OPEN_ENDED))
        return [*ends, ends_at(self.space, *goal, self.preferences)]

    def direct(self, start: Departure) -> Path:
        """Return the path that there would be without obstacles."""
        radius, places = self.space.turning_radius, list(self.places.values())
        preferences = self.preferences
        if preferences.sharpness is not None and start.before.turn != FREE:
            preferences = replace(preferences, start_curvature=start.before.turn / radius)
        if self.has_waypoints:
            check = self.deadline.check
            return plan_preferred_through(start.given, places, radius, preferences, check)
        return plan_preferred(start.given, places[0], radius, preferences)

    def departure(self, given: tuple[float, ...], before: Stroke = AT_REST) -> Departure | None:
        """Return the departure from a pose, if that is free."""
        free = free_pose_at(self.space, self.space.to_cells(*given))
        return free and Departure(given, free, before)

    def joined(self, legs: list[Path]) -> Path:
        return join(legs, waypoints=True) if self.has_waypoints else legs[0]

    def is_free(self, start: Departure, path: Path) -> bool:
        return self.space.is_free(start.free.pose, path.segments)

    def is_smooth(self, path: Path, turn: float) -> bool:
        """Return whether a path keeps `sharpness`, if there is one, from a turn or FREE."""
        radius, sharpness = self.space.turning_radius, self.preferences.sharpness
        return sharpness is None or is_smooth(path.segments, radius, sharpness, turn)

    def price(self, start: Departure, path: Path) -> Price:
        return price_of(self.space, self.driving, start.free.pose, start.before, path.segments)

    def eased(self, start: Departure, path: Path) -> Path:
        """Return a free path shortened under the penalties, if it keeps its gears and gains."""
        space, approach = self.space, self.preferences.approach
        segments = before_approach(path.segments, approach)
        if self.has_waypoints or not segments:
            return path
        (given,), ends = self.places.values(), self.ends[0]._replace(before=start.before)
        knots = knots_of(space, start.free.pose, segments)
        last = start.free._replace(pose=Pose(*knots[-1].item()[:3]))
        driving = self.driving._replace(wishes=wishes_between(space, start.free.pose, [last.pose]))
        leg = Leg(knots, last, space.search_margin, 0)
        knots = shorten(space, driving, [leg], ends, self.deadline)
        segments, pose = next(legs_of(space, driving, knots))
        end = end_in_metres(space, given, ends, pose)
        eased = make_path(path.start, end, [*segments, Segment(0.0, approach)])
        old, new = strokes_of(lengths_of([path])), strokes_of(lengths_of([eased]))
        keeps_gears = 0 < len(new) <= len(old) and new[0] * old[0] > 0.0
        is_better = keeps_gears and self.price(start, eased).cost < self.price(start, path).cost
        return eased if is_better and self.is_free(start, eased) else path
