"""Runs the examples in the README and the manual, as a reader who follows a page would.

Each page runs from top to bottom, in one namespace and in a folder of its own.

- `python` blocks are executed, and `pycon` blocks are doctests.
- In shell blocks, each command that calls `rs-planner` must succeed. After a `$` prompt, the lines
  below it are what it must print, with `...` for anything.
- A block with `title="NAME"` after its language is saved as that file.
- `depot.yaml` stands for the reader's own map: a hall of 20 x 12 m, with a shelf in the middle.
"""

import ast
import doctest
import importlib.util
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import rs_planner

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])
FENCE = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
SHELLS = ("bash", "console", "sh", "shell")
CALLS_RS_PLANNER = re.compile(r"(^|[|;&] *)(\w+=\S+ +)*rs-planner\b")
MAY_BE_ABSENT = re.compile(r"ompl|rsplan|launch\w*|ament\w+|tf2\w*|\w+_msgs|rs_planner\.(msg|srv)")
DOCTEST_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


class Block(NamedTuple):
    language: str
    title: str | None
    text: str
    line: int


def blocks_of(markdown):
    for match in FENCE.finditer(markdown):
        indent, language, attributes, text = match.groups()
        title = re.search(r'title="([^"]+)"', attributes)
        line = markdown.count("\n", 0, match.start(4))
        yield Block(language, title and title[1], re.sub(f"(?m)^{indent}", "", text), line)


def commands_of(block):
    """Yield each command with what it prints, or with None where the page does not say."""
    text = block.text.replace("\\\n", " ").replace("ros2 run rs_planner rs-planner", "rs-planner")
    if re.search(r"(?m)^\$ ", text):
        for entry in re.split(r"(?m)^\$ ", text)[1:]:
            command, _, shown = entry.partition("\n")
            yield command, shown if shown.strip() else None
    else:
        yield from ((line.strip(), None) for line in text.splitlines())


def imports_of(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def can_run(module):
    if module.split(".")[0] == "rclpy":
        return False  # it would wait for other nodes; the node's own tests run such clients
    optional = MAY_BE_ABSENT.match(module)
    return optional is None or importlib.util.find_spec(optional[0]) is not None


def run_python(block, page, namespace):
    tree = ast.parse("\n" * block.line + block.text, str(page))
    code = compile(tree, str(page), "exec")
    if all(map(can_run, imports_of(tree))):
        exec(code, namespace)


def run_doctest(block, page, namespace):
    test = doctest.DocTestParser().get_doctest(block.text, namespace, "", str(page), block.line)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=DOCTEST_FLAGS)
    assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
    namespace.update(test.globs)


def run_command(command, shown, place):
    program = f'rs-planner() {{ {shlex.quote(sys.executable)} -m rs_planner.cli "$@"; }}'
    package_parent = str(Path(rs_planner.__file__).parents[1])
    search_path = os.pathsep.join(filter(None, [package_parent, os.getenv("PYTHONPATH")]))
    result = subprocess.run(
        ["bash", "-o", "pipefail", "-c", f"{program}\n{command}"],
        env={**os.environ, "PYTHONPATH": search_path},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=300,
    )
    if needs_absent_numba(result.stdout):
        return
    context = f"{place}: {command}\n{result.stdout}"
    should_fail = shown is not None and "rs-planner: error:" in shown
    assert (result.returncode not in (0, 141)) == should_fail, context  # 141: `| head` had enough
    if shown is not None:
        assert doctest.OutputChecker().check_output(shown, result.stdout, DOCTEST_FLAGS), context


def needs_absent_numba(message):
    """A robot may lack Numba, and with it the obstacle planner."""
    return "numba" in message.lower() and rs_planner.backend() != "numba"


def run_page(page):
    namespace = {"__name__": "__main__"}
    for block in blocks_of(page.read_text(encoding="utf-8")):
        if block.title:
            Path(block.title).write_text(block.text, encoding="utf-8")
        if block.language in ("python", "py"):
            run_python(block, page, namespace)
        elif block.language == "pycon":
            run_doctest(block, page, namespace)
        elif block.language in SHELLS:
            for command, shown in commands_of(block):
                if CALLS_RS_PLANNER.search(command):
                    run_command(command, shown, f"{page.name}:{block.line}")


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    grey = np.zeros((240, 400), dtype=np.uint8)
    grey[2:-2, 2:-2] = 254
    grey[60:180, 160:240] = 0
    Path("depot.pgm").write_bytes(b"P5\n400 240\n255\n" + grey.tobytes())
    Path("depot.yaml").write_text(
        "image: depot.pgm\nresolution: 0.05\norigin: [0, 0, 0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    yield tmp_path
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.mark.filterwarnings("ignore:.*non-interactive:UserWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, readers_folder):
    try:
        run_page(page)
    except rs_planner.MissingDependencyError as error:
        if not needs_absent_numba(str(error)):
            raise
        pytest.skip("the rest of the page needs Numba")


@pytest.mark.parametrize(
    ("markdown", "error"),
    [
        (
            "- item\n\n  ```python\n  import rs_planner as rs\n  rs.no_such_name\n  ```",
            AttributeError,
        ),
        ("```python\nimport rclpy\nif\n```", SyntaxError),
        ("```python\nx = 1\n```\n```pycon\n>>> x\n2\n```", AssertionError),
        ("```bash\nrs-planner plan \\\n  --no-such-flag | cat\n```", AssertionError),
        ("```console\n$ rs-planner --version\nsomething else\n```", AssertionError),
    ],
    ids=["name", "syntax", "doctest", "flag", "output"],
)
def test_a_wrong_example_is_noticed(markdown, error, readers_folder):
    page = readers_folder / "page.md"
    page.write_text(markdown)
    with pytest.raises(error):
        run_page(page)
