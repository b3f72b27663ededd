"""The manual's Python runs, and prints what its comments show."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[3] / "docs"
# `.ci/model-guide` runs this one, since it needs PyTorch.
MODEL_GUIDE = DOCS / "guides/constrain-a-model.md"
PAGES = ["cursors.md", "python.md", "tokens.md", "guides/filter-a-table.md"]


def run_page(page, python, folder):
    code = "".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.S))
    done = subprocess.run([python, "-c", code], cwd=folder, stdout=subprocess.PIPE, check=True)
    shown = re.findall(r"(?m)^print\(.*\)  # (.*)$", code)
    assert "bwix." in code
    if shown:
        assert done.stdout.decode().splitlines() == shown


@pytest.mark.parametrize("name", PAGES)
def test_a_page_prints_what_it_shows(name, tmp_path):
    run_page(DOCS / name, sys.executable, tmp_path)


if __name__ == "__main__":
    run_page(MODEL_GUIDE, *sys.argv[1:])
