"""Gets a wavefront past an impasse, a place too tight for its lattice, by the planner's search.

The search's path from a node to the floor beyond, the *graft*, becomes a part of the tree.
"""

from __future__ import annotations

import contextlib
import math

from rs_planner.costs import Costs, in_gear
from rs_planner.errors import GoalBlockedError, NoRouteError
from rs_planner.kernel.objective import allows_cusps
from rs_planner.obstacles.collision.penalties import NO_WISHES
from rs_planner.obstacles.collision.poses import Pose, pose_of
from rs_planner.obstacles.courses.motions import AT_REST, Stroke, motion_of
from rs_planner.obstacles.legs import find_leg, finished
from rs_planner.obstacles.reach.impasses import Impasse, Impasses
from rs_planner.obstacles.reach.painting import parts_of
from rs_planner.obstacles.reach.preparing import enlarge
from rs_planner.obstacles.reach.state import Wave, weights_in
from rs_planner.obstacles.reach.tree import grow, seed_along
from rs_planner.obstacles.search.attempts import ATTEMPTS
from rs_planner.obstacles.space.deadline import Deadline
from rs_planner.obstacles.space.paths import legs_of
from rs_planner.obstacles.space.problem import problem_for
from rs_planner.obstacles.space.space import Space
from rs_planner.obstacles.space.waypoints import (
    FreePose,
    Waypoint,
    ends_at,
    find_waypoint,
    free_pose_at,
)
from rs_planner.preferences.options import Preferences
from rs_planner.segments import Segment

_ATTEMPTS = tuple(attempt._replace(restarts=0) for attempt in ATTEMPTS[:2])
"""The second can take longer than a whole map. It is only used to shunt past an impasse that hides
a large area, and not again once it has failed."""
_MAX_FAILURES = 4
"""Failed searches, after which the rest of the floor is given up."""
_RUN_UP = 2.0
"""A graft starts a turning radius and this many reaches of the body before its impasse."""


class Grafts:
    """Adds grafts to one wavefront."""

    def __init__(
        self, wave: Wave, space: Space, start: FreePose, costs: Costs, deadline: Deadline
    ) -> None:
        self._wave, self._space, self._start = wave, space, start
        self._costs, self._deadline = costs, deadline
        self._impasses, self._failures = Impasses(wave, space, start.island, deadline), 0
        self._may_search_long = allows_cusps(weights_in(wave.setting[0]))

    def add_one(self) -> bool:
        """Add a graft from which an ended wavefront can go on. Return whether one was found."""
        impasses = self._impasses.remaining()
        while self._failures < _MAX_FAILURES and (impasse := next(impasses, None)):
            if goal := self._goal(impasse):
                base, start = self._base(impasse)
                is_long = self._may_search_long and impasse.hides_large_area
                try:
                    self._attach(base, self._search(base, start, goal, is_long))
                    return True
                except NoRouteError:
                    self._failures += 1
                    self._may_search_long &= not is_long
        return False

    def _goal(self, impasse: Impasse) -> Waypoint | None:
        space, island = self._space, self._start.island
        for x, y in impasse.targets:
            position = space.to_metres(Pose(x, y, 0.0))[:2]
            ends = ends_at(space, "floor", position, Preferences())
            with contextlib.suppress(GoalBlockedError, NoRouteError):
                return find_waypoint(space, "floor", position, ends, 0.0, island, self._deadline)
        return None

    def _base(self, impasse: Impasse) -> tuple[int, FreePose]:
        """Return a node on the path to an impasse, far enough before it to have room to line up."""
        setting, nodes, index = self._wave.setting[0], self._wave.nodes, parts_of(impasse.source)[0]
        farthest = impasse.length - _RUN_UP * setting["axle_reach"] - setting["scale"]
        while index:
            pose = Pose(*map(float, pose_of(nodes[index])))
            if nodes[index]["length"] < farthest and (free := free_pose_at(self._space, pose)):
                return index, free
            index = int(nodes[index]["parent"])
        return 0, self._start

    def _search(self, base: int, start: FreePose, goal: Waypoint, is_long: bool) -> list[Segment]:
        space, costs, deadline = self._space, self._costs, self._deadline
        turn, gear = (float(self._wave.nodes[base][name]) for name in ("turn", "gear"))
        before = Stroke(motion_of(turn, gear), math.inf, turn) if gear else AT_REST
        if costs.cusp == math.inf:
            costs = in_gear(costs, gear or (1.0 if costs.forward < math.inf else -1.0))
        problem = problem_for(space, costs, 0.0, None, deadline).changed(wishes=NO_WISHES)
        goal = goal._replace(ends=goal.ends._replace(before=before))
        leg = find_leg(problem, start, goal, _ATTEMPTS[: 1 + is_long], math.inf)
        knots = finished(problem, [leg], goal.ends)
        segments, _ = next(legs_of(space, problem.driving, knots))
        if not space.is_free(start.pose, segments, space.search_margin):
            raise NoRouteError("rounding has brought the graft too near an obstacle")
        return segments

    def _attach(self, index: int, segments: list[Segment]) -> None:
        wave, space = self._wave, self._space
        for curvature, metres in segments:
            turn, length = round(curvature * space.turning_radius), metres / space.grid.resolution
            enlarge(wave)
            seed_along(wave, index, turn, length)
            index = grow(wave.nodes, wave.setting[0], index, turn, length)
