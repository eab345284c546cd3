"""Every code sample of the manual runs, and prints what the manual says."""

import doctest
import re
import runpy
import shlex
import shutil

import pytest

from iagraph.cli.main import main
from tests.helpers import DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(DATA, tmp_path / "tests" / "data")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {"__name__": "manual"}
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for kind, name, block in re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", text, re.S | re.M):
        if name:  # a file that later samples read
            (tmp_path / name).write_text(block, encoding="utf-8")
        elif kind == "python":
            exec(block, names)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed == 0
            names = test.globs
        elif kind == "console":
            for command, expected in re.findall(
                r"^\$ iagraph (.*)\n((?:(?!\$ ).*\n)*)", block, re.M
            ):
                capsys.readouterr()
                status, output = main(shlex.split(command)), capsys.readouterr()
                assert status == 0, output.err
                shown = doctest.OutputChecker().check_output(expected or "...", output.out, FLAGS)
                assert shown, output.out


@pytest.mark.parametrize(
    "command", re.findall(r"\| `iagraph (.*)` \|", PAGES[0].read_text("utf-8"))
)
def test_the_questions_of_the_readme(cli, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli(*shlex.split(command)).out


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda x: x.name)
def test_example(script, tmp_path, monkeypatch, capsys):
    """Each example ends by asserting what it has shown."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [str(script)])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out
