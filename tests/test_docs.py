"""What the manual prints is run as printed, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import ROOT, SAMPLE, command

import slopegis

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    lines = [line for block in blocks(page, "sh") for line in block.replace("\\\n", " ").splitlines()]
    return [shlex.split(line)[1:] for line in lines if line.startswith("slopegis ")]


@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_run(page):
    shutil.copytree(SAMPLE, "sample_data")
    for words in commands(page):
        result = command(*words)
        assert result.exit_code == 0, result.output
        assert "-o" not in words or Path(words[words.index("-o") + 1]).exists()


def test_the_readmes_study_and_python_run_and_the_demo_is_the_walk_throughs(capsys):
    shutil.copytree(SAMPLE, "sample_data")
    exec(*blocks(PAGES[0], "python"), {})
    assert "The lowest is" in capsys.readouterr().out
    Path("study.toml").write_text(*blocks(PAGES[0], "toml"))
    assert [row["name"] for row in slopegis.study("study.toml", "out").scenarios] == ["winter", "storm"]
    assert " ".join(*commands(ROOT / "docs/walk-through.md")) in (ROOT / "Makefile").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], anchor
