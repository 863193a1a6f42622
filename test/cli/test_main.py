"""rs-planner as a process: help, pipes, signals and terminals."""

import contextlib
import os
import pty
import resource
import select
import signal
import time
from pathlib import Path

import pytest

import rs_planner
from rs_planner.cli import progress
from rs_planner.cli.main import build_parser

PLAN = "plan --start 0 0 0 --goal 2 3 1 --turning-radius 1"
BATCH = "batch --turning-radius 1"
HEADER = b"start_x,start_y,start_yaw,goal_x,goal_y,goal_yaw\n"
ROWS = b"0,0,0,2,0,0\n" * 80_000


def test_version(run):
    assert run("--version") == (0, f"rs-planner {rs_planner.__version__}\n", "")


@pytest.mark.parametrize("command", ["", "plan", "batch", "map"])
def test_help_shows_examples_that_parse(run, command):
    status, out, _ = run(f"{command} --help")
    assert status == 0
    examples = out.split("examples:\n")[1].split("\n\n")[0].replace("\\\n", "").splitlines()
    assert len(examples) >= 2
    for example in examples:
        words = example.split("rs-planner ")[1].split("|")[0].split()
        assert build_parser().read(words).command == (command or words[0])


def test_a_command_is_needed(refusal):
    assert "plan, batch, map or compile" in refusal("")
    assert "invalid choice" in refusal("fly")


def test_plan_imports_nothing_slow(spawn, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    out, err = spawn(f"{PLAN} --waypoint 1 1 --costs reverse=2").communicate()
    imported = {line.split("|")[-1].strip() for line in err.decode().splitlines()}
    assert b"length" in out
    assert "numpy" in imported
    assert not imported & {"numba", "matplotlib", "yaml", "PIL", "rclpy"}


def test_rows_come_out_of_a_pipe_before_it_ends(spawn):
    process = spawn(BATCH)
    process.stdin.write(HEADER + ROWS[:264_000])
    process.stdin.flush()
    assert process.stdout.readline() == HEADER[:-1] + b",length,word,final_heading\n"
    process.stdin.close()
    assert process.stdout.read() == b"0,0,0,2,0,0,2,S+,0\n" * 22_000
    assert (process.wait(), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("line", [f"{BATCH} in.csv", PLAN])
def test_a_closed_pipe_ends_it_quietly(spawn, line):
    Path("in.csv").write_bytes(HEADER + ROWS)
    process = spawn(line)
    process.stdout.close()
    assert (process.wait(), process.stderr.read()) == (141, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux")
def test_a_full_disk_is_one_line(spawn):
    with open("/dev/full", "wb") as full:
        process = spawn(PLAN, stdout=full)
    assert process.wait() == 1
    assert process.stderr.read().endswith(b": No space left on device\n")


@pytest.mark.parametrize(
    ("number", "message"),
    [(signal.SIGINT, b"rs-planner: interrupted\n"), (signal.SIGTERM, b""), (signal.SIGHUP, b"")],
)
def test_a_signal_leaves_the_old_file(spawn, number, message):
    Path("out.csv").write_text("old")
    process = spawn(f"{BATCH} -o out.csv", preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    process.stdin.write(HEADER + ROWS)
    process.stdin.flush()
    deadline = time.monotonic() + 30
    while len(os.listdir()) < 2:
        assert time.monotonic() < deadline
        time.sleep(0.01)
    process.send_signal(number)
    assert process.communicate()[1] == message
    assert process.returncode == 128 + number
    assert (os.listdir(), Path("out.csv").read_text()) == (["out.csv"], "old")


def test_under_nohup_it_goes_on(spawn):
    process = spawn(BATCH, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    process.stdin.write(HEADER + ROWS[:264_000])
    process.stdin.flush()
    process.stdout.readline()
    process.send_signal(signal.SIGHUP)
    process.communicate()
    assert process.returncode == 0


def test_a_map_that_cannot_be_written_is_named(spawn):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))

    process = spawn("map --turning-radius 1 -o field.npz", preexec_fn=limit_files)
    assert process.communicate()[1] == b"rs-planner: error: field.npz: File too large\n"
    assert (process.returncode, os.listdir()) == (1, [])


def test_appending_to_the_input_is_refused(spawn):
    Path("in.csv").write_bytes(HEADER + ROWS)
    with open("in.csv", "ab") as file:
        process = spawn(f"{BATCH} in.csv", stdout=file)
    assert process.wait() == 2
    assert Path("in.csv").read_bytes() == HEADER + ROWS


def test_a_terminal_gets_a_progress_bar_that_is_wiped(spawn):
    Path("in.csv").write_bytes(HEADER + ROWS)
    screen, terminal = pty.openpty()
    process = spawn(f"{BATCH} in.csv -o out.csv", stderr=terminal)
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as file:
        while piece := file.read(1024):
            shown += piece
    assert process.wait() == 0
    assert b"% [###" in shown
    assert shown.split(b"\r")[-2].isspace()


def test_a_long_wait_is_explained_on_a_terminal(monkeypatch):
    screen, terminal = pty.openpty()
    monkeypatch.setattr(progress, "_SECONDS_OF_PATIENCE", 0)
    with open(screen) as shown, open(terminal, "w") as stderr, contextlib.redirect_stderr(stderr):
        with progress.explaining_a_wait("compiling"):
            assert select.select([shown], [], [], 30)[0]
        assert shown.readline() == "rs-planner: compiling\n"


def test_it_does_not_wait_for_a_keyboard(spawn):
    screen, terminal = pty.openpty()
    with open(screen), open(terminal) as keyboard:
        _, err = spawn(BATCH, stdin=keyboard).communicate(timeout=30)
    assert b"give a CSV file" in err
