"""Runs the docs' examples: each page's `python` blocks and `$ ` lines, in order, in one folder.

A page with `<!-- needs: FILE -->` gets that third-party file, and is skipped without it.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ttc
from ttc.cli import main
from ttc.quantities import METRICS, PARAMETERS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "tui" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def read(page):
    return page.read_text(encoding="utf-8")


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def run_console(block, capsys):
    """Lines that the page shows under a `ttc` command must be in its output; ... skips some."""
    for step in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, *shown = step.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        capsys.readouterr()
        if program == "ttc":
            assert main(arguments) == 0, command
            printed = "".join(capsys.readouterr())
        else:
            assert program == "python", f"{command} cannot be tested; put it in a sh block"
            printed = subprocess.check_output([sys.executable, *arguments], text=True)
        for piece in (piece for line in shown for piece in line.split("...")):
            assert "".join(piece.split()) in "".join(printed.split()), command


@each([page for page in PAGES if page.exists() and BLOCK.search(read(page))])
def test_examples(page, request, tmp_path, monkeypatch, capsys):
    for name in re.findall(r"<!-- needs: (\S+) -->", read(page)):
        shutil.copy(request.getfixturevalue("shared_data") / name, tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for kind, block in BLOCK.findall(read(page)):
        if kind == "python":
            exec(compile(block, page.name, "exec"), namespace)
        else:
            run_console(block, capsys)


@each(PAGES)
def test_links(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", read(page)):
        assert (page.parent / target).exists(), target


def test_the_model_page_has_every_parameter_and_metric():
    rows = [line.split("|")[1:-1] for line in read(ROOT / "docs" / "model.md").splitlines()]
    by_name = {row[0].strip(" `"): [cell.strip() for cell in row[1:]] for row in rows if row}
    for name, parameter in PARAMETERS.items():
        symbol, _, default, unit, _ = by_name[name]
        shown = str(parameter.default).removesuffix(".0")
        assert (symbol, default, unit) == (parameter.symbol, shown, parameter.unit)
    for name, metric in METRICS.items():
        assert by_name[name][:2] == [metric.symbol, metric.unit]


def test_the_api_page_has_every_public_name():
    text = read(ROOT / "docs" / "api.md")
    assert not [name for name in ttc.__all__ if not re.search(rf"[`.]{name}\b", text)]
