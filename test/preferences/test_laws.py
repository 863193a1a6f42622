"""The laws of `plan`, over random mixes of options: allowing more never costs noticeably more.

A path for a stricter query, or for other costs, is an answer to the query too. So the query's own
answer must not be much dearer than any of them.
"""

import itertools
import math

import numpy as np
import pytest

import rs_planner as rs
from support.backends import each_backend  # noqa: F401
from support.preferences import FORWARD_ONLY, ORIGIN, REVERSE_ONLY, USUAL, cost, scaled
from support.smooth import check_smooth

pytestmark = pytest.mark.usefixtures("each_backend")

COSTS = (rs.Costs(), USUAL, FORWARD_ONLY, REVERSE_ONLY, rs.Costs(reverse=5), rs.Costs(cusp=2))
CHOICES = {
    "costs": COSTS,
    "heading_tolerance": (0, 0, 0, 0.05, 0.2, 0.6, math.pi),
    "either_heading": (False,) * 5 + (True,),
    "approach": (0,) * 6 + (0.3, 1.0, -0.5),
    "min_stroke": (0,) * 5 + (0.1, 0.4, 1.0),
}
SMOOTH = {"sharpness": (0.3, 0.6, 1.0, 2.0, 5.0), "start_curvature": (None, None, 0.0, 0.5, -1.0)}
LOOSE = {"position_tolerance": (0.03, 0.1, 0.3)}


def is_possible(options):
    costs, approach = options["costs"], options["approach"]
    return not approach or (costs.forward if approach > 0 else costs.reverse) < math.inf


def queries(seed, count, choices):
    rng = np.random.default_rng(seed)

    def query():
        reach, turn = rng.choice([0.4, 1.5, 3.0, 6.0]), rng.choice([0.6, math.pi])
        goal = tuple((rng.uniform(-1, 1, 3) * (reach, reach, turn)).tolist())
        return goal, {name: values[rng.integers(len(values))] for name, values in choices.items()}

    drawn = (query() for _ in itertools.count())
    return itertools.islice((one for one in drawn if is_possible(one[1])), count)


def stricter(options):
    """Each way to allow less, and all other costs."""
    sharpness = options.get("sharpness")
    changes = {
        "costs": COSTS,
        "heading_tolerance": (0, options["heading_tolerance"] / 2),
        "either_heading": (False,),
        "approach": (1.5 * options["approach"],) if options["approach"] else (0.3, -0.3),
        "min_stroke": (1.3 * options["min_stroke"], options["min_stroke"] + 0.1),
        "position_tolerance": (0, options.get("position_tolerance", 0) / 2),
        "sharpness": (0.9 * sharpness, 0.5 * sharpness) if sharpness else (2.0,),
        "start_curvature": (0.0, 1.0) if sharpness and options["start_curvature"] is None else (),
    }
    for name, values in changes.items():
        for value in values:
            if value != options.get(name, 0) and is_possible(options | {name: value}):
                yield options | {name: value}


def ratio(goal, options, others):
    """The answer's cost over the least of the others', which pay for what they miss by more."""
    costs, path = options["costs"], rs.plan(ORIGIN, goal, 1.0, **options)
    if "sharpness" in options:
        check_smooth(path, 1.0, options["sharpness"], options["start_curvature"])
    price = max(price for price in (costs.forward, costs.reverse) if price < math.inf)

    def charged(other):
        farther = math.dist(other.end[:2], goal[:2]) - math.dist(path.end[:2], goal[:2])
        return cost(other, costs) + price * max(farther, 0.0) + 1e-9

    return charged(path) / min(charged(rs.plan(ORIGIN, goal, 1.0, **other)) for other in others)


def ratios(seed, count, choices):
    return np.array([ratio(*query, stricter(query[1])) for query in queries(seed, count, choices)])


def test_a_plain_answer_is_as_cheap_as_that_to_any_stricter_query():
    assert ratios(1, scaled(120), CHOICES).max() <= 1.05


def test_a_smooth_answer_is_hardly_dearer_than_that_to_any_stricter_query():
    found = ratios(2, 200 if rs.backend() == "numba" else 3, CHOICES | SMOOTH)
    assert np.mean(found <= 1.05) >= 0.95
    assert found.max() <= 1.25


@pytest.mark.parametrize("steering", [{}, SMOOTH])
def test_so_is_one_that_may_end_beside_its_goal(steering):
    """No worst case holds here: a near miss that saves neither a cusp nor a loop is refused."""
    found = ratios(3, 100 if rs.backend() == "numba" else 2, CHOICES | LOOSE | steering)
    assert np.mean(found <= 1.05) >= 0.95


@pytest.mark.parametrize("steering", [{}, SMOOTH])
def test_a_wider_position_tolerance_never_costs_noticeably_more(steering):
    for goal, options in queries(4, scaled(120), CHOICES | LOOSE | steering):
        half = options["position_tolerance"] / 2
        narrower = [options | {"position_tolerance": tolerance} for tolerance in (0, half)]
        assert ratio(goal, options, narrower) <= 1.05


def test_the_length_falls_as_the_sharpness_grows():
    options = {"costs": FORWARD_ONLY, "start_curvature": 0.0}
    lengths = [
        rs.plan(ORIGIN, (0.825, 0.935, -2.136), 1.0, sharpness=sharpness, **options).length
        for sharpness in (1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 2.0, 5.0)
    ]
    assert lengths == sorted(lengths, reverse=True)
    assert lengths[1] < 6.37


@pytest.mark.parametrize(
    ("goal", "options", "change"),
    [
        ((-0.443, -0.672, 1.248), {"sharpness": 5.0, "start_curvature": -1.0}, {"sharpness": 2.0}),
        ((-1.745, 0.207, -2.509), {"sharpness": 2.0, "approach": 0.3}, {"approach": 0.39}),
        ((0.34, -0.14, 0.574), {"sharpness": 2.0, "start_curvature": -1.0}, {"approach": 0.3}),
    ],
)
def test_no_loop_is_driven_that_easing_the_wheels_at_an_end_would_save(goal, options, change):
    options = {"costs": FORWARD_ONLY, "start_curvature": None} | options
    assert ratio(goal, options, [options | change]) <= 1.05
