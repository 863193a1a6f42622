"""What a parameter file holds for the node, as the launch file reads it."""

import pytest
import yaml

import rs_planner as rs
from rs_planner.ros.configuration.parameter_file import text_for

NODE = "/fleet/robot7/rs_planner"
BODY = "{ros__parameters: {turning_radius: 3}}"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        file = tmp_path / "robot.yaml"
        file.write_bytes(text.encode(encoding))
        sections = yaml.safe_load(text_for(NODE, file, **options)) or {}
        return {name: section["ros__parameters"] for name, section in sections.items()}

    return read


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (f"rs_planner: {BODY}", NODE),
        (f"{NODE}: {BODY}", NODE),
        (f"/fleet: {{robot7: {{rs_planner: {BODY}}}}}", NODE),
        (f"/**: {BODY}", "/**"),
        (f"/**: {{rs_planner: {BODY}}}", "/**/rs_planner"),
        (f"/*/*/rs_planner: {BODY}", "/*/*/rs_planner"),
        (f"amcl: {BODY}\nrs_planner: {BODY}\n/fleet/robot8/rs_planner: {BODY}", NODE),
    ],
)
def test_each_way_to_name_the_node(read, text, name):
    assert read(text) == {name: {"turning_radius": 3}}


@pytest.mark.parametrize(
    "text",
    [
        "",
        "turning_radius: 3",
        f"planner: {BODY}",
        f"/rs_planner: {BODY}",
        f"/fleet/robot8/rs_planner: {BODY}",
        "rs_planner: {ros_parameters: {turning_radius: 3}}",
        "rs_planner:\n  ros__parameters:\n  turning_radius: 3",
    ],
)
def test_a_file_with_nothing_for_the_node_gets_one_warning(read, text):
    with pytest.warns(rs.PlanningWarning, match=f"robot.yaml has nothing for {NODE}") as said:
        assert read(text) == {}
    assert len(said) == 1


@pytest.mark.skipif(not yaml.__with_libyaml__, reason="This PyYAML was built without libyaml")
def test_tabs_that_ros_accepts(read):
    text = "rs_planner:\t\n  ros__parameters:\n    step:\t1\t# metres\n    global_frame: '2'\n"
    assert read(text) == {NODE: {"step": 1, "global_frame": "2"}}


def test_a_broken_file_is_named(read):
    with pytest.raises(rs.InvalidInputError, match=r"robot\.yaml cannot be read"):
        read("rs_planner: {")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(read, encoding):
    text = "rs_planner:\r\n  ros__parameters:\r\n    step: 1  # µm\r\n"
    assert read(text, encoding) == {NODE: {"step": 1}}


def test_a_slip_beside_a_wildcard_is_named(read):
    with pytest.warns(rs.PlanningWarning, match="section rs_planer of"):
        read(f"/**: {{ros__parameters: {{use_sim_time: true}}}}\nrs_planer: {BODY}")


def test_the_full_name_wins_over_the_bare_one(tmp_path):
    file = tmp_path / "robot.yaml"
    file.write_text(f"{NODE}: {BODY}\nrs_planner: {{ros__parameters: {{turning_radius: 5, a: 1}}}}")
    text = text_for(NODE, file)
    assert "turning_radius: 3" in text and "a: 1" in text and "5" not in text


def test_what_is_set_elsewhere_is_left_out(read):
    text = "/**: {ros__parameters: {turning_radius: 3, costs: {cusp: 1}}}"
    assert read(text, without=["turning_radius"]) == {"/**": {"costs.cusp": 1}}
    assert read(text, without=["turning_radius", "costs.cusp"]) == {}
