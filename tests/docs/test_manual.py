"""The manual's commands and snippets run, and its links lead somewhere."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
import typer

from qnr_kernels.cli.app import app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands(text):
    for line in text.replace("\\\n", " ").splitlines():
        words = shlex.split(line.removeprefix("$ "), comments=True) if "qnr " in line else []
        if words[:1] == ["qnr"]:
            yield words[1:]


def check_flags(words):
    command = typer.main.get_command(app)
    while hasattr(command, "commands") and words and not words[0].startswith("-"):
        command, words = command.commands[words[0]], words[1:]
    known = {"--help"}.union(*(p.opts + p.secondary_opts for p in command.params))
    assert {word.split("=")[0] for word in words if word.startswith("--")} <= known


@each_page
@pytest.mark.usefixtures("own_registry")
def test_blocks_run(page, qnr):
    text = page.read_text()
    for language, body in BLOCK.findall(text):
        if named := re.match(r"# file: (\S+)", body):
            Path(named[1]).write_text(body)
        elif language == "python":
            Path("snippet.py").write_text(body)
            runpy.run_path("snippet.py", run_name="__main__")
        elif language == "sh":
            for words in commands(body):
                finished = qnr(shlex.join(words))
                assert finished.code == 0, (words, finished.err)
        elif language == "console":
            for words in commands(body):
                check_flags(words)
    for inline in re.findall(r"`(qnr [a-z][^`]*)`", BLOCK.sub("", text)):
        check_flags(inline.split()[1:])


@each_page
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\(([^)#:]+)[#)]", page.read_text()):
        assert (page.parent / link).exists(), link
