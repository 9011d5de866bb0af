"""The manual's examples must run as printed."""

import re
import runpy
import shlex
import shutil

import pytest
from samples import ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def fenced(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def commands_in(page):
    lines = [
        shlex.split(line, comments=True)
        for text in fenced(page, "sh")
        for line in text.splitlines()
    ]
    return [w[1:] for w in lines if w[0] == "./gr-latticecode" and w[1] not in ("grc", "test")]


@pytest.mark.parametrize("page", [p for p in PAGES if fenced(p, "python")], ids=lambda p: p.name)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number, source in enumerate(fenced(page, "python")):
        path = tmp_path / f"example{number}.py"
        path.write_text(source)
        runpy.run_path(str(path))


@pytest.mark.parametrize("page", filter(commands_in, PAGES), ids=lambda p: p.name)
def test_command_examples(page, tmp_path):
    shutil.copy(ROOT / "README.md", tmp_path)
    for arguments in commands_in(page):
        done = command(*arguments, cwd=tmp_path)
        assert done.returncode == 0, done.stderr


def test_links_lead_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
