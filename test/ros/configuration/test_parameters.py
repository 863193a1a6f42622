"""Parameters, and the agreement of the manual, the parameter file, the interfaces and the node."""

import math
import re

import pytest

pytest.importorskip("rclpy")

import yaml
from rclpy.parameter import Parameter

from rs_planner import srv
from support.ros import ROOT, SERVICES, pose, running_node

FILE = ROOT / "config/planner.yaml"


@pytest.fixture(scope="module")
def peer():
    with running_node() as peer:
        yield peer


def table(heading):
    """Return the rows of a section of the node's manual, by their first cell."""
    section = (ROOT / "docs/node.md").read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
    rows = [line.strip("| ").split(" | ") for line in section.splitlines() if line[:3] == "| `"]
    return {row[0].strip("`"): [cell.strip("`") for cell in row[1:]] for row in rows}


def typed(values):
    return {name: (type(value), value) for name, value in values.items()}


def test_the_table_the_file_and_the_node_agree(peer):
    in_file = yaml.safe_load(FILE.read_text())["/**"]["ros__parameters"]
    for group in ("costs", "limits"):
        in_file |= {f"{group}.{name}": value for name, value in in_file.pop(group).items()}
    rows = table("Parameters")
    in_table = {name: yaml.safe_load(row[0]) for name, row in rows.items()}
    listed = set(peer.call("list_parameters").result.names)
    names = sorted(listed - {"use_sim_time", "start_type_description_service"})
    assert typed(peer.get(*names)) == typed(in_file) == typed(in_table)

    for descriptor in peer.call("describe_parameters", names=names).descriptors:
        assert descriptor.description
        ranges = [*descriptor.floating_point_range, *descriptor.integer_range]
        assert bool(ranges) == (type(in_file[descriptor.name]) in (int, float))
        for limits in ranges:
            documented = [float(end) for end in rows[descriptor.name][1].split(" to ")]
            assert documented == [limits.from_value, limits.to_value]


def test_the_manual_lists_every_service_and_error_code():
    assert set(table("Services")) == {f"~/{name}" for name in SERVICES}
    documented = {name: int(row[0]) for name, row in table("Error codes").items()}

    def codes(kind):
        text = (ROOT / f"srv/{kind.__name__}.srv").read_text()
        return {name: getattr(kind.Response, name) for name in re.findall(r"uint8 (\w+)=", text)}

    for kind in (srv.ComputePath, srv.ComputeUnderspecified, srv.ComputePathThrough):
        assert codes(kind) == documented
    assert codes(srv.ComputeDistanceMap).items() < documented.items()
    assert len(set(documented.values())) == len(documented)


def test_every_field_has_a_comment():
    files = [*ROOT.glob("msg/*.msg"), *ROOT.glob("srv/*.srv")]
    assert files
    for file in files:
        lines = file.read_text().splitlines()
        for before, line in zip(["", *lines], lines, strict=False):
            assert line[:1] in ("", "#", "-") or before.startswith("#"), f"{file.name}: {line}"


@pytest.mark.parametrize(
    ("name", "given", "stored"),
    [
        ("turning_radius", 2, 2.0),
        ("step", "1e-2", 0.01),
        ("costs.reverse", "inf", math.inf),
        ("occupied_threshold", 65.0, 65),
        ("footprint", 0.4, "0.4"),
    ],
)
def test_values_are_taken_as_people_type_them(peer, name, given, stored):
    with peer.parameters(**{name: given}):
        assert typed(peer.get(name)) == typed({name: stored})


def test_a_change_applies_to_the_next_request(peer):
    with peer.parameters(turning_radius=2, step=1, global_frame="odom"):
        response = peer.call("compute_path", goal=pose(2, 2, math.pi / 2, "odom"))
    assert response.length == pytest.approx(math.pi)
    assert (len(response.path.poses), response.path.header.frame_id) == (5, "odom")


@pytest.mark.parametrize(
    "changes",
    [
        {"turning_radius": 0},
        {"turning_radius": math.nan},
        {"turning_radius": math.inf},
        {"turning_radius": True},
        {"turning_radius": None},
        {"step": "fine"},
        {"step": [0.1]},
        {"publish_maps": "maybe"},
        {"occupied_threshold": 50.5},
        {"global_frame": ""},
        {"footprint": "[[0, 0], [1, 1]]"},
        {"map_size": 1000.0, "map_resolution": 0.01},
        {"approach": -1.0, "costs.reverse": math.inf},
        {"avoid_obstacles": True},  # This node runs without Numba.
    ],
    ids=str,
)
def test_a_bad_change_is_refused_with_its_reason(peer, changes):
    before = peer.get(*changes)
    result = peer.set(**changes)
    assert not result.successful
    assert all(name in result.reason for name in changes)
    assert peer.get(*changes) == before


def test_changes_one_by_one_are_checked_too(peer):
    changes = [Parameter(name, value=-1).to_parameter_msg() for name in ("step", "no_such_name")]
    results = peer.call("set_parameters", parameters=changes).results
    assert [result.successful for result in results] == [False, False]
    assert "step must be from" in results[0].reason
    assert "no_such_name" in results[1].reason


def test_the_file_applies_in_a_namespace_and_two_robots_do_not_mix(peer, tmp_path):
    edited = tmp_path / "planner.yaml"
    edited.write_text(FILE.read_text().replace("turning_radius: 1.0", "turning_radius: 3"))
    with running_node("--params-file", edited) as other:
        for robot, radius in ((other, 3.0), (peer, 1.0)):
            response = robot.call("compute_path", goal=pose(0, 9, 0))
            assert abs(response.segments[0].curvature) == pytest.approx(1 / radius)


def test_what_the_node_does_not_use_is_named(peer, tmp_path):
    assert "no such parameter" not in peer.program.output()
    file = tmp_path / "robot.yaml"
    file.write_text("rs_planner: {ros__parameters: {step: 0.5}}")
    with running_node("--params-file", file, turning_radios=2, colour="red", timeout=1) as other:
        said = other.program.output()
    assert "colour, turning_radios (did you mean turning_radius?)" in said
    assert "Not used while avoid_obstacles is false: timeout" in said
    assert f"{file} has nothing for {other.namespace}/rs_planner" in said
