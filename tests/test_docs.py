"""Every `console` and `pycon` example in the docs is run, and `...` stands for omitted text."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(page, block, id=f"{page.name}-{index}")
        for page in PAGES
        for index, block in enumerate(
            re.findall(f"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
        )
    ]


def write_files(page, folder):
    """Save the data files that a page shows, for its examples to read."""
    for name, content in re.findall(
        r"^```(?:csv|toml) (\S+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S
    ):
        (folder / name).write_text(content)


@pytest.mark.parametrize(("page", "block"), blocks("console"))
def test_commands(page, block, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(page, tmp_path)
    for example in re.split(r"^\$ certify ", block, flags=re.M)[1:]:
        command, _, expected = example.partition("\n")
        run = cli(*shlex.split(command))
        is_refused = expected.startswith("error: ")
        has_findings = command.startswith("hunt") and " findings in " in expected
        assert run.code == (2 if is_refused else int(has_findings)), run.err
        # A command that only writes files says so on standard error, after any progress.
        shown = run.err if is_refused else run.out or run.err.splitlines(keepends=True)[-1]
        pattern = re.sub(r"^ *\.\.\.\n", "...", expected, flags=re.M)
        assert doctest.OutputChecker().check_output(pattern, shown, doctest.ELLIPSIS), shown


@pytest.mark.parametrize(("page", "block"), blocks("console"))
def test_commands_show_their_output(page, block):
    """An example that omits all of its output, or all but one word, checks next to nothing."""
    for example in re.split(r"^\$ certify ", block, flags=re.M)[1:]:
        command, _, expected = example.partition("\n")
        assert len(expected.replace("...", " ").split()) >= 2, f"{page.name}: {command}"


@pytest.mark.parametrize(("page", "block"), blocks("pycon"))
def test_python(page, block, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(page, tmp_path)
    example = doctest.DocTestParser().get_doctest(block, {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(("page", "block"), blocks("python"))
def test_example_test_files_pass(page, block, tmp_path):
    (tmp_path / "test_example.py").write_text(block)
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout
