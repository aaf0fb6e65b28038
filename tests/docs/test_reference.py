"""The generated reference leaves nothing out."""

from pathlib import Path

import reference

import qnr_kernels
from qnr_kernels import Case
from qnr_kernels.options.case import flag


def test_every_field_of_a_record_is_described():
    assert [name for name, text in reference.field_descriptions().items() if not text] == []


def test_every_option_has_its_flag_on_the_page_of_commands():
    page = "\n".join(reference.commands())
    missing = [name for name in Case.model_fields if f"| `{flag(name)}" not in page]
    assert missing == ["kernel"]  # It is an argument.


def test_every_public_name_has_a_section_with_an_example():
    sections = "\n".join(reference.python()).split("\n## ")[1:]
    with_examples = [section.split()[0] for section in sections if "```pycon" in section]
    assert with_examples == qnr_kernels.__all__


def test_the_stub_declares_no_empty_all():
    """Given one, mypy takes `from qnr_kernels import *` to import nothing."""
    assert "__all__" not in Path(qnr_kernels.__file__).with_suffix(".pyi").read_text()
