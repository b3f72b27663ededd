"""The pages of the specification, and their numbered rules."""

import re
from pathlib import Path


def pages_of(core: Path) -> list[Path]:
    others = (*core.parent.glob("*.md"), *core.parent.glob("sections/*.md"))
    return [core, *sorted(page for page in others if page != core)]


def rules_of(core: Path) -> list[str]:
    text = "\n".join(page.read_text(encoding="utf-8") for page in pages_of(core))
    return re.findall(r"^- \*\*([A-Z]+\d+)\*\*", text, re.MULTILINE)
