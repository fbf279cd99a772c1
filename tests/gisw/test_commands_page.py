"""The page of the commands has every command, each with just the flags that it takes."""

import re

import click
import pytest
from helpers import ROOT

from gisw.cli import gisw

PAGE = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^##+ ([^\n]+)\n(.*?)(?=^#|\Z)", PAGE, re.MULTILINE | re.DOTALL))
CONTEXT = click.Context(gisw)
COMMANDS = gisw.list_commands(CONTEXT)


def flags_in(section):
    """Return the flags in the first column of the section's table, and in the groups it names."""
    first_column = " ".join(re.findall(r"^\| ([^|]+)", section, re.MULTILINE))
    flags = set(re.findall(r"`(--?[\w-]+)", first_column))
    for group in re.findall(r"\(#(\w+)-flags\)", section):
        flags |= flags_in(SECTIONS[f"{group.title()} flags"])
    return flags


def test_the_page_has_just_the_commands():
    assert sorted(re.findall(r"^## `gisw (\w+)`", PAGE, re.MULTILINE)) == sorted(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_section_has_just_the_flags_of_its_command(name):
    parameters = gisw.get_command(CONTEXT, name).params
    options = [option for option in parameters if isinstance(option, click.Option)]
    flags = {flag for option in options for flag in option.opts}
    assert flags_in(SECTIONS[f"`gisw {name}`"]) == flags
