"""The workflow's scripts, in scratch repositories, with stand-ins for the programs that measure."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the scripts need bash")

SCRIPTS = Path(__file__).parents[1] / ".ci"
STAND_INS = {
    "python": """
        case "$*" in
            *"compare reports/baseline"*) exit "$BASELINE" ;;
            *compare*) mkdir -p results/pull-request/new; exit "$COST" ;;
            *) exit "$SPEED" ;;
        esac
    """,
    "asv": """
        case "$1" in
            run) mkdir -p .asv/results/ci; touch ".asv/results/ci/$NAME.json"; exit "$CODE" ;;
            publish) ls .asv/results/ci > .asv/site ;;
        esac
    """,
}


@pytest.fixture
def shell(tmp_path):
    """Runs a line in a clone of a repository with one commit."""
    for name, text in STAND_INS.items():
        (tmp_path / name).write_text(f"#!/bin/sh{text}")
        (tmp_path / name).chmod(0o755)
    environment = os.environ | {
        "PATH": os.pathsep.join(map(str, (tmp_path, SCRIPTS, os.environ["PATH"]))),
        "GIT_CONFIG_GLOBAL": os.devnull,
        **dict.fromkeys(("GIT_AUTHOR_NAME", "GIT_COMMITTER_NAME"), "Test"),
        "EMAIL": "test@example.org",
    }

    def run(line):
        command = ["bash", "-c", f"cd clone 2> /dev/null; {line}"]
        return subprocess.run(command, cwd=tmp_path, env=environment).returncode

    start = "git init -q --bare remote && git clone -q remote clone && cd clone"
    assert run(f"{start} && git commit -qm Start --allow-empty") == 0
    return run


@pytest.mark.parametrize(
    ("renewed", "cost", "baseline", "speed", "verdict"),
    [
        (False, 0, 0, 0, 0),
        (False, 0, 0, 1, 1),
        (False, 1, 0, 0, 1),
        (True, 1, 0, 0, 0),
        (True, 1, 1, 0, 1),
        (True, 1, 0, 1, 1),
        (True, 2, 0, 0, 2),
    ],
)
def test_a_rise_passes_only_with_a_renewed_baseline(shell, renewed, cost, baseline, speed, verdict):
    if renewed:
        shell("mkdir -p reports/baseline && touch reports/baseline/results.jsonl && git add .")
    shell("git commit -qm Change --allow-empty")
    assert shell(f"COST={cost} BASELINE={baseline} SPEED={speed} pull-request HEAD^") == verdict
    assert shell("grep -q 'By speed' results/pull-request/summary.md") == 0


def test_the_history_outlives_its_runner_and_a_failed_benchmark(shell, tmp_path):
    script = SCRIPTS / "history"
    assert shell(f"NAME=a CODE=0 {script} HEAD origin && rm -r .asv") == 0
    assert shell(f"NAME=b CODE=2 {script} HEAD origin") == 2
    assert shell(f"rm -r .asv && NAME=c CODE=0 {script} HEAD origin") == 0
    assert (tmp_path / "clone/.asv/site").read_text().split() == ["a.json", "b.json", "c.json"]
    assert shell("git diff --cached --quiet && test $(git rev-list --count HEAD) = 1") == 0
    assert shell(f"rm -r .asv && NAME=d CODE=0 {script} HEAD absent") != 0
    assert not (tmp_path / "clone/.asv/results/ci/d.json").exists()
