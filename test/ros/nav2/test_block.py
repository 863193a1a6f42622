"""The manual, the shipped fragment, the C++ and the node agree about the plugin."""

import re
from xml.etree import ElementTree

import pytest

pytest.importorskip("rclpy")

import yaml

from rs_planner.errors import InvalidInputError
from rs_planner.ros.configuration.parameter_file import PLUGIN, read_sections
from rs_planner.ros.configuration.specs import SPECS, coerce
from rs_planner.ros.nav2.block import DEFAULTS, read_block, unused
from rs_planner.srv import PlanOnCostmap
from support.ros import ROOT

MANUAL = (ROOT / "docs/robot.md").read_text()
EXAMPLES = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)


def sections_of(text, folder):
    (folder / "example.yaml").write_text(text)
    return {
        section.name: {k: yaml.safe_load(yaml.serialize(v)) for k, v in section.values.items()}
        for section in read_sections(folder / "example.yaml")
    }


def test_the_manual_lists_the_defaults():
    table = MANUAL.split("## The block")[1].split("###")[0]
    rows = re.findall(r"(?m)^\| `([\w.]+)` \| `(.+?)` \|", table)
    assert {name: yaml.safe_load(default) for name, default in rows} == DEFAULTS


def test_every_example_uses_only_what_the_node_reads(tmp_path):
    blocks = 0
    for text in [*EXAMPLES, (ROOT / "config/nav2.yaml").read_text()]:
        sections = sections_of(text, tmp_path)
        for name, value in sections.get("/**", {}).items():
            assert name in SPECS and coerce(name, value) == value
        server = sections.get("planner_server", {})
        for name in server.get("planner_plugins", []):
            block = {k.partition(".")[2]: v for k, v in server.items() if k.startswith(f"{name}.")}
            assert (block["plugin"], unused(block)) == (PLUGIN, "")
            assert read_block(block, [1, 0, 0, 1, 0, -1]).settings.turning_radius == 0.9
            blocks += 1
    assert blocks == 4


def test_the_plugin_is_exported_under_its_name_and_knows_every_code():
    assert ElementTree.parse(ROOT / "nav2_plugin/plugin.xml").find("class").get("type") == PLUGIN
    source = (ROOT / "nav2_plugin/nav2_planner.cpp").read_text()
    assert f"PLUGINLIB_EXPORT_CLASS({PLUGIN}," in source
    codes = {name for name in dir(PlanOnCostmap.Response) if name.isupper()} - {"SLOT_TYPES"}
    assert set(re.findall(r"Response::([A-Z_]+)\b", source)) == codes


@pytest.mark.parametrize("name", ["start_curvature", "start_speed", "limits.speed"])
def test_an_option_that_cannot_hold_for_nav2_is_refused(name):
    with pytest.raises(InvalidInputError, match=f"block cannot have {name}: "):
        read_block({"turning_radius": 1.0, name: 0.5}, [1, 0, 0, 1, 0, -1])
