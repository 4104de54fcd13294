"""Every `console` and `pycon` example in the docs is run, and `...` stands for omitted text."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.samples import require

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# By heading of the glossary: how the term is written, and the pages that define it themselves.
JARGON = {
    "ball": (r"\b[Bb]alls?\b", []),
    "ceiling": (r"\bceilings?\b", ["scores"]),
    "certificate": (r"\b[Cc]ertificates?\b", []),
    "enclosure": (r"\b[Ee]nclosures?\b", []),
    "k": (r"\bK\b(?! ≥|=)", ["scores"]),
    "kernel": (r"\b[Kk]ernels?\b", ["kernels"]),
    "lre": (r"\bLREs?\b", ["scores"]),
    "npl": (r"\bNPL\b", []),
    "p": (r"\bP\b", ["scores", "proofs"]),
    "strd": (r"\bStRD\b", ["strd"]),
    "suite": (r"\b[Ss]uites?\b", []),
}


def runs_dieharder(block):
    return block.startswith("$ certify random") and "--quick" in block


def blocks(language):
    return [
        pytest.param(
            page,
            block,
            id=f"{page.name}-{index}",
            marks=[pytest.mark.slow] if runs_dieharder(block) else [],
        )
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
    if runs_dieharder(block):
        require(shutil.which("dieharder"), "dieharder")
    monkeypatch.chdir(tmp_path)
    write_files(page, tmp_path)
    for example in re.split(r"^\$ certify ", block, flags=re.M)[1:]:
        command, _, expected = example.partition("\n")
        run = cli(*shlex.split(command))
        is_refused = expected.startswith("error: ")
        has_faults = bool(re.search(r"\d findings in | failed \d+ of ", expected))
        assert run.code == (2 if is_refused else int(has_faults)), run.err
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


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def links(page):
    """The file and the heading, if any, of each link within the repository."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), f"{target.name}#{anchor}"


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "index.md"
    assert {target for target, _ in links(index)} | {index} >= set(PAGES[1:])


@pytest.mark.parametrize("term", JARGON)
def test_a_page_defines_or_links_each_term_that_it_uses(term):
    pattern, defined_in = JARGON[term]
    link = (ROOT / "docs" / "glossary.md", term)
    unexplained = [
        page.name
        for page in PAGES
        if re.search(pattern, re.sub(r"`[^`]*`|\]\([^)]*\)", "", prose(page)))
        and page.stem not in ["glossary", "index", "contributing", *defined_in]
        and link not in links(page)
    ]
    assert unexplained == []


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
