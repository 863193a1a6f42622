"""The comparison with the classical solver notices every wrong decision, for path and length."""

import ast
import copy
import inspect

import numpy as np
import pytest

from benchmarks.validation import goals
from rs_planner.backends.compiler import _array_twin, on_numpy
from rs_planner.kernel.geometry.curve import curve_length
from rs_planner.kernel.paper import fixed_heading, folded, free_heading, partition, set_a, set_b
from rs_planner.kernel.words.classical import classical_length

DECIDING = (
    partition.has_arcs_only,
    partition.is_behind,
    set_a.choose,
    set_b.choose,
    set_b.four_arc_tests,
    folded.turns_back_on_arcs,
    folded.straight_and_swing,
    free_heading.reach,
)
OPPOSITE = {ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt}
NOISE = 4e-15


def mutants():
    """Each function with one comparison flipped, and with the two ways of one split swapped."""
    for function in DECIDING:
        tree = ast.parse(inspect.getsource(function))
        for place, node in enumerate(ast.walk(tree)):
            is_split = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "split"
            if is_split or isinstance(node, ast.Compare):
                mutant = copy.deepcopy(tree)
                changed = list(ast.walk(mutant))[place]
                if is_split:
                    changed.args[1] = ast.Call(ast.Name("not_", ast.Load()), changed.args[1:], [])
                else:
                    changed.ops = [OPPOSITE[type(changed.ops[0])]()]
                name = f"{function.__module__.rpartition('.')[2]}: {ast.unparse(node)}"
                yield pytest.param(function, ast.unparse(mutant), id=name)


@pytest.fixture(scope="module")
def wrong_answers():
    rng = np.random.default_rng(0)
    ends = np.vstack([goals.uniform(rng, 5_000, reach) for reach in (1.5, 4)])
    ends[:10, 1] = 0  # Straight ahead and behind
    x, y, phi = ends.T
    shortest = on_numpy(classical_length)(x, y, phi)
    free = on_numpy(classical_length)(x, y, on_numpy(free_heading.free_length)(x, y, NOISE)[1])

    def count():
        curve = on_numpy(fixed_heading.shortest_path)(x, y, phi, NOISE)
        lengths = on_numpy(free_heading.free_length)(x, y, NOISE)[0]
        right = (abs(curve_length(curve) - shortest) < 1e-9) & (abs(lengths - free) < 1e-9)
        right &= abs(on_numpy(fixed_heading.shortest_length)(x, y, phi, NOISE) - shortest) < 1e-9
        return np.count_nonzero(~right)

    return count


def test_the_partition_as_it_stands_is_right(wrong_answers):
    assert wrong_answers() == 0


@pytest.mark.parametrize(("function", "source"), list(mutants()))
def test_a_flipped_decision_is_noticed(function, source, wrong_answers, monkeypatch):
    namespace = dict(function.__globals__)
    exec(source, namespace)
    monkeypatch.setattr(_array_twin(function), "__code__", namespace[function.__name__].__code__)
    assert wrong_answers() > 0
