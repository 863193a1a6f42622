"""Answers one query: with the previous path, the direct one or a search's, whichever is due."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from rs_planner.backends.native import native
from rs_planner.errors import (
    GoalBlockedError,
    NoRouteError,
)
from rs_planner.obstacles.collision.checker import gap
from rs_planner.obstacles.collision.poses import Pose
from rs_planner.obstacles.detour import find_detour
from rs_planner.obstacles.escape import Escape, find_escapes
from rs_planner.obstacles.replanning.keeping import keep
from rs_planner.obstacles.replanning.reviewing import (
    UNFORESEEN,
    cost_to_beat,
    is_needlessly_tight,
    least_cost,
)
from rs_planner.obstacles.shortening.rounds import shorten
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.ends import (
    Ends,
)
from rs_planner.obstacles.space.leg import Leg
from rs_planner.obstacles.space.motions import (
    AT_REST,
    OPEN_ENDED,
    Stroke,
    motion_of,
)
from rs_planner.obstacles.space.paths import (
    Price,
    driving_for,
    end_in_metres,
    knots_of,
    legs_of,
    price_of,
    split_at_waypoints,
    strokes_of,
)
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.steering import (
    Driving,
)
from rs_planner.obstacles.space.waypoints import (
    Departure,
    FreePose,
    Waypoint,
    ends_at,
    find_waypoint,
    free_pose_at,
)
from rs_planner.path import Path, Segment, join, make_path
from rs_planner.preferences.goal import plan_preferred
from rs_planner.preferences.options import Costs, Preferences
from rs_planner.preferences.waypoints import plan_preferred_through

Places = dict[str, tuple[float, ...]]

_SWERVE = 3.0
"""Radii. This far along the path from a blocked leg, waypoints keep a free heading to get round."""


@dataclass(frozen=True)
class Query:
    """The checked arguments of a call, but for its start. `places` end with the goal."""

    space: Space
    places: Places
    has_waypoints: bool
    preferences: Preferences
    previous: Path | None
    deadline: Deadline

    def answer(self, start: tuple[float, ...], start_tolerance: float) -> Path:
        space = self.space
        pose = space.locate("start", start)
        for name, place in self.places.items():
            self.deadline.check()
            space.locate(name, place)
        if free := free_pose_at(space, pose):
            departure = Departure(start, free, AT_REST)
            return self._from(departure, *self._kept(departure))
        escapes = find_escapes(space, start, start_tolerance, self._driving, self.deadline)
        return self._after_escape(escapes)

    @functools.cached_property
    def _driving(self) -> Driving:
        return driving_for(self.space, self.preferences.costs, self.preferences.min_stroke)

    @functools.cached_property
    def _ends(self) -> list[Ends]:
        passing = (
            Preferences(position_tolerance=self.preferences.waypoint_tolerance)
            if len(self.places) > 1
            else self.preferences
        )
        *between, goal = self.places.items()
        ends = []
        for place in between:
            self.deadline.check()
            ends.append(ends_at(self.space, *place, passing)._replace(after=OPEN_ENDED))
        return [*ends, ends_at(self.space, *goal, self.preferences)]

    def _after_escape(self, escapes: list[Escape]) -> Path:
        """Return the best whole path. One that keeps to the previous path in its gear wins."""
        options, failure, beside = [], None, None
        for escape in escapes:
            query = self._in_gear(escape.departure.before.motion)
            if query is None:
                continue
            kept, _ = query._kept(escape.departure)
            if kept and kept.start != escape.departure.given:
                beside, kept = kept, None
            goes_on = kept and all(
                s.length * escape.departure.before.motion > 0.0 for s in kept.segments[:1]
            )
            options.append((not goes_on, escape, query, kept))
        options.sort(key=lambda option: option[0])
        if beside and options[0][0]:
            return beside
        found: list[tuple[float, Path]] = []
        for is_fresh, escape, query, kept in options:
            try:
                path = query._from(
                    escape.departure, kept, 0.0, math.inf if not found else found[0][0]
                )
            except NoRouteError as error:
                failure = failure or error
                continue
            legs = split_at_waypoints(path) if self.has_waypoints else [path]
            whole = self._joined([join([escape.path, legs[0]]), *legs[1:]])
            found.append((escape.cost + self._price(escape.departure, path).cost, whole))
            if not is_fresh:
                break
        if not found:
            raise failure or NoRouteError(
                "the way out of the start and the approach differ in gear, with costs.cusp=inf"
            )
        return min(found, key=lambda pair: pair[0])[1]

    def _in_gear(self, motion: int) -> Query | None:
        """Return the query for the rest of a path begun in a motion, if there can be one."""
        preferences = self.preferences
        if preferences.costs.cusp < math.inf:
            return self
        if preferences.approach * motion < 0.0:
            return None
        costs = Costs(reverse=math.inf) if motion > 0 else Costs(forward=math.inf)
        return replace(self, preferences=replace(preferences, costs=costs))

    def _kept(self, start: Departure) -> tuple[Path | None, float]:
        """Return what can be kept of the previous path, and the gear that the vehicle is in."""
        if self.previous is None:
            return None, 0.0
        goals = list(zip(self.places.values(), self._ends, strict=True))
        legs, gear = keep(self.space, start, goals, self.previous, self._driving, self.deadline)
        if not legs:
            return None, gear
        path, costs = self._joined(legs), self.preferences.costs
        strokes = strokes_of(path.segments)
        rates = [costs.forward if stroke > 0.0 else costs.reverse for stroke in strokes]
        is_allowed = math.inf not in rates and (len(strokes) < 2 or costs.cusp < math.inf)
        begin = self._at(start, path)
        return path if is_allowed and begin and self._is_free(begin, path) else None, gear

    def _at(self, start: Departure, path: Path) -> Departure | None:
        """Return the departure of a path that may begin beside the start, if that is free."""
        if path.start == start.given:
            return start
        free = free_pose_at(self.space, self.space.to_cells(*path.start))
        return free and Departure(path.start, free, start.before)

    def _from(
        self, start: Departure, kept: Path | None, gear: float, bound: float = math.inf
    ) -> Path:
        if gear and start.before == AT_REST:
            start = start._replace(before=Stroke(motion_of(0.0, gear), math.inf))
        if kept is None:
            return self._fresh(start, self._direct(start), bound)
        if kept.segments and start.before.length in (0.0, math.inf):
            start = start._replace(before=Stroke(motion_of(*kept.segments[0]), math.inf))
        return self._reviewed(start, kept)

    def _reviewed(self, start: Departure, kept: Path) -> Path:
        """Return the kept path, eased where it is tight, unless another is clearly better."""
        space, driving, begin = self.space, self._driving, self._at(start, kept) or start
        price = self._price(begin, kept)
        is_tight = price.penalty > 0.0 and native(is_needlessly_tight)(
            price.knots, space.checker, driving
        )
        if is_tight and not self.has_waypoints:
            kept = self._eased(begin, kept)
            price = self._price(begin, kept)
        bound = cost_to_beat(price, space.radius)
        end = space.to_cells(*kept.end)
        line = math.hypot(end.x - start.free.pose.x, end.y - start.free.pose.y)
        if bound <= line:
            return kept
        direct = self._direct(start)
        least = self._price(start, direct)
        if least.cost >= bound or not self._is_free(start, direct):
            manoeuvring = least.cost - least.penalty - line
            hoped = bound - UNFORESEEN * price.penalty
            if line + manoeuvring >= hoped or (
                not self.has_waypoints
                and least_cost(space, driving, start.free.pose, end) + manoeuvring >= hoped
            ):
                return kept
        try:
            fresh = self._fresh(start, direct, bound)
        except (NoRouteError, GoalBlockedError):
            return kept
        return fresh if self._price(start, fresh).cost < bound else kept

    def _eased(self, start: Departure, path: Path) -> Path:
        """Return a path shortened under today's penalties, if it keeps its gears and gains."""
        space, (given,), (ends,) = self.space, self.places.values(), self._ends
        segments, approach = list(path.segments), self.preferences.approach
        if approach:
            curvature, length = segments.pop()
            if curvature or length / approach < 1.0:
                return path
            segments.append(Segment(0.0, length - approach))
        knots = knots_of(space, start.free.pose, segments)
        last = FreePose(Pose(*knots[-1].item()[:3]), 0.0, start.free.island)
        leg, ends = (
            Leg(knots, last, 1.5 * space.checker.margin, 0),
            ends._replace(before=start.before),
        )
        segments, pose = next(
            legs_of(space, shorten(space, self._driving, [leg], ends, self.deadline))
        )
        eased = make_path(
            path.start, end_in_metres(space, given, ends, pose), [*segments, Segment(0.0, approach)]
        )
        old, new = strokes_of(path.segments), strokes_of(eased.segments)
        keeps_gears = 0 < len(new) <= len(old) and new[0] * old[0] > 0.0
        is_better = keeps_gears and self._price(start, eased).cost < self._price(start, path).cost
        return eased if is_better and self._is_free(start, eased) else path

    def _fresh(self, start: Departure, direct: Path, bound: float) -> Path:
        """Return the direct path if nothing is against it, or the better of it and a search's."""
        is_free = self._is_free(start, direct)
        if is_free and self._is_flawless(start, direct):
            return direct
        waypoints = self._waypoints(start, direct)
        reverse_first = (
            start.before.motion or (direct.segments[0].length if direct.segments else 0.0)
        ) < 0.0
        is_usable = is_free and not (
            self.preferences.min_stroke
            and start.before.length < self._driving.min_stroke
            and start.before.motion
        )
        try:
            legs = find_detour(
                self.space,
                start,
                waypoints,
                self.preferences,
                reverse_first,
                min(bound, self._price(start, direct).cost) if is_usable else bound,
                self.deadline,
            )
            found = self._joined(legs)
            # The very segments that the caller gets are checked, whatever was done to find them.
            if not self._is_free(start, found):
                raise NoRouteError(
                    f"the only route found to {waypoints[-1].name} grazes an obstacle"
                )
        except NoRouteError:
            if is_free:
                return direct
            raise
        return (
            min(direct, found, key=lambda path: self._price(start, path).cost) if is_free else found
        )

    def _is_flawless(self, start: Departure, direct: Path) -> bool:
        """Return whether a free path goes on in the vehicle's gear, and meets every wish."""
        space, wishes, segments = self.space, self.space.wishes, direct.segments
        if segments and segments[0].length * start.before.motion < 0.0:
            return False
        if wishes.clearance:
            spare = wishes.clearance * (1.0 - 1e-9)
            if native(gap)(
                space.checker, start.free.pose, 2.0 * spare
            ) <= spare or not space.is_free(start.free.pose, segments, spare):
                return False
        if wishes.cell_cost:
            graded = self._driving._replace(wishes=wishes._replace(clearance=0.0))
            return not price_of(space, graded, start.free.pose, start.before, segments).penalty
        return True

    def _direct(self, start: Departure) -> Path:
        radius, places = self.space.turning_radius, list(self.places.values())
        if self.has_waypoints:
            return plan_preferred_through(
                start.given, places, radius, self.preferences, self.deadline.check
            )
        return plan_preferred(start.given, places[0], radius, self.preferences)

    def _waypoints(self, start: Departure, direct: Path) -> list[Waypoint]:
        space, found = self.space, []
        settled = (
            self._settled(direct)
            if self.preferences.waypoint_tolerance and len(self.places) > 1
            else {}
        )
        for index, ((name, given), ends) in enumerate(
            zip(self.places.items(), self._ends, strict=True)
        ):
            if index in settled:
                given = settled[index]
                x, y, yaw = space.to_cells(*given)
                ends = ends._replace(
                    x=x,
                    y=y,
                    yaw=yaw,
                    heading_tolerance=0.0,
                    goal_x=x,
                    goal_y=y,
                    position_tolerance=0.0,
                )
            approach = self.preferences.approach if index == len(self.places) - 1 else 0.0
            found.append(
                find_waypoint(space, name, given, ends, approach, start.free.island, self.deadline)
            )
        return found

    def _settled(self, direct: Path) -> dict[int, tuple[float, ...]]:
        """Return the direct path's poses at those waypoints that lie well away from its trouble.

        It has weighed their tolerances against each other, which a search leg by leg cannot.
        """
        space, legs, distances = (
            self.space,
            split_at_waypoints(direct),
            np.array(direct.waypoint_distances),
        )
        is_near, swerve = np.zeros(len(legs), bool), _SWERVE * space.turning_radius
        for leg, distance in zip(legs, distances.tolist(), strict=True):
            self.deadline.check()
            free = free_pose_at(space, space.to_cells(*leg.start))
            start = free and Departure(leg.start, free, AT_REST)
            if not (start and self._is_free(start, leg) and self._is_flawless(start, leg)):
                begin, end = np.searchsorted(
                    distances, (distance - leg.length - swerve, distance + swerve)
                )
                is_near[begin:end] = True
        return {index: legs[index].end for index in np.flatnonzero(~is_near[:-1]).tolist()}

    def _joined(self, legs: list[Path]) -> Path:
        return join(legs, waypoints=True) if self.has_waypoints else legs[0]

    def _is_free(self, start: Departure, path: Path) -> bool:
        return self.space.is_free(start.free.pose, path.segments)

    def _price(self, start: Departure, path: Path) -> Price:
        return price_of(self.space, self._driving, start.free.pose, start.before, path.segments)
