"""Each example's file, and the query that its figures follow."""

from collections.abc import Callable
from pathlib import Path

from reader.index import Index

from . import lcp, levels, lines, runs, search, stored_text, trees

FIGURES: dict[str, Callable[[Index], list[str]]] = {
    "banana": lambda index: search.figures(index, b"ana"),
    "quad-tree": lambda index: trees.figures(index, row=5, byte=ord("r")),
    "binary-tree": lambda index: trees.figures(index, row=3, byte=ord("m")),
    "elias-fano": lambda index: levels.elias_fano(index, j=4),
    "levels": lambda index: levels.figures(index, row=9),
    "runs": lambda index: runs.figures(index, b"coa"),
    "lcp": lambda index: lcp.figures(index, i=9, j=11),
    "lines": lambda index: lines.figures(index, p=21),
    "stored-text": lambda index: stored_text.figures(index, start=8, end=13),
}


def figures_of(path: Path) -> list[str]:
    return FIGURES[path.stem](Index(path.read_bytes()))
