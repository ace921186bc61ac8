"""The committed results are sound, and the docs say what they say."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDERS = sorted((ROOT / "results/reference").glob("*/manifest.json"))


@pytest.mark.parametrize("manifest", FOLDERS, ids=lambda path: path.parent.name)
def test_committed_results_verify(cgo, manifest):
    result = cgo("verify", manifest.parent)
    if re.search("cgo data get|pip install", " ".join(result.output.split())):
        pytest.skip("needs the official data, or an extra")
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize(
    "name", ["results.md", "reproduction.md", "solvers/sqp-de.md", "../README.md"]
)
def test_the_tables_of_results_are_current(name, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    page = (ROOT / "docs" / name).read_text(encoding="utf-8")
    assert runpy.run_path(ROOT / "benchmarks/tables.py")["with_current_tables"](page) == page


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        text = page.read_text(encoding="utf-8")
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            assert not anchor or anchor in anchors(path), f"{page.name}: {target}#{anchor}"
