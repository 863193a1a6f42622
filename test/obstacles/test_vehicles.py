"""Each vehicle has the whole interface, and the solvers reach it through that alone."""

import inspect
import pkgutil
from importlib import import_module

import pytest

from rs_planner.backends import binding
from rs_planner.obstacles import vehicles
from rs_planner.obstacles.vehicles import interface

KINDS = [found.name for found in pkgutil.iter_modules(vehicles.__path__) if found.ispkg]
DECLARED = [
    value for value in vars(interface).values() if callable(value) and value in binding.DECLARED
]


@pytest.mark.parametrize("kind", KINDS)
def test_a_vehicle_has_each_declared_function_with_its_signature(kind):
    vehicle = import_module(f"{vehicles.__name__}.{kind}")
    assert sorted(vehicle.__all__) == sorted(function.__name__ for function in DECLARED)
    for function in DECLARED:
        assert inspect.signature(getattr(vehicle, function.__name__)) == inspect.signature(function)


def test_binding_copies_just_what_reaches_the_interface():
    from rs_planner.obstacles.search import hybrid_a_star

    plain, smooth = (import_module(f"{vehicles.__name__}.{kind}") for kind in ("plain", "smooth"))
    for vehicle in plain, smooth:
        names = binding.bound(hybrid_a_star.advance, vehicle).__globals__
        assert names["_expand"].__globals__["step"] is vehicle.step
        assert names["_plant"] is hybrid_a_star._plant
    assert hybrid_a_star.step is interface.step


def test_steps_of_the_slowest_wheels_do_not_go_round_in_circles():
    """Checking a step of thousands of circles would outlast any time-out."""
    from rs_planner.obstacles.vehicles import smooth

    driving = type("Driving", (), {"sharpness": 1e-11})
    assert smooth.search_steps(driving)[0] < 4
