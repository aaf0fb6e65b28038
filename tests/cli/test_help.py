"""--help and --version."""

import shlex

import pytest
import typer

import qnr_kernels
from qnr_kernels.cli.app import app
from qnr_kernels.options.case import HEADINGS, Case, flag
from qnr_kernels.options.estimate import EstimateOptions


def commands(group, path=()):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, (*path, name))
        else:
            yield " ".join((*path, name)), command


COMMANDS = dict(commands(typer.main.get_command(app)))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_examples_that_it_can_parse(qnr, name):
    examples = qnr(f"{name} --help").out.partition("\nExamples:\n")[2].splitlines()
    assert len(examples) >= 2
    for example in examples:
        assert f"{example.strip()} ".startswith(f"qnr {name} ")
        words = shlex.split(example, comments=True)[1 + len(name.split()) :]
        COMMANDS[name].make_context(name, words)


def test_every_option_stands_in_its_group_with_its_default(qnr):
    sections = [" ".join(text.split()) for text in qnr("evolve --help").out.split("\n\n")]
    elsewhere = {"kernel", *EstimateOptions.model_fields}
    for option in Case.model_fields.keys() - elsewhere:
        heading = next(text for group, text in HEADINGS.items() if option in group.model_fields)
        (section,) = (text for text in sections if text.startswith(f"{heading}:"))
        assert f"{flag(option)} " in section
    whole = " ".join(sections)
    for default in ("8000", "structured", "none"):
        assert f"[default: {default}]" in whole


def test_version(qnr):
    finished = qnr("--version")
    assert (finished.code, finished.out) == (0, f"qnr-kernels {qnr_kernels.__version__}\n")
