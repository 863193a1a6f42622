"""What tests ask of a path's gears and its cost."""

import itertools
import math

import rs_planner as rs

USUAL, FORWARD = rs.Costs(reverse=2, cusp=0.5), rs.Costs(reverse=math.inf)


def strokes(path):
    runs = itertools.groupby((length for _, length in path.segments), lambda length: length > 0)
    return [sum(run) for _, run in runs]


def cusps(path):
    return max(len(strokes(path)) - 1, 0)


def cost(path, costs):
    driving = sum(s * costs.forward if s > 0 else -s * costs.reverse for s in strokes(path))
    return driving + (cusps(path) and cusps(path) * costs.cusp)
