"""Holds the specification's examples to their files, and its pages together.

tests/library/writer.rs holds those files to the writer.
"""

import re
import sys
import unittest
from collections import Counter
from itertools import count

from runner.pages import pages_of, rules_of
from test_planting import HERE, REFERENCE

sys.path.insert(0, str(REFERENCE))

from figures import whole_file
from figures.common import bits, bwt, letters, spaced, suffix_array
from figures.examples import FIGURES, figures_of
from reader.index import Index

SPEC = HERE.parent
CORE = SPEC / "format.md"
BLOCK = re.compile(r"(?ms)^```(\w*)\n(.*?)\n```$")


def read(page):
    return page.read_text(encoding="utf-8")


def prose(text):
    return BLOCK.sub("", text)


def links(page):
    return re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose(read(page)))


class Examples(unittest.TestCase):
    maxDiff = None

    def examples(self):
        """The file's name, and the text under the heading that has its commands."""
        parts = (part for page in pages_of(CORE) for part in re.split(r"(?m)^#+ ", read(page)))
        commands = ((re.search(r"(?m)^bwix build -o (\S+)", part), part) for part in parts)
        found = [(command[1], part) for command, part in commands if command]
        self.assertCountEqual([name for name, _ in found], [f"{name}.bwix" for name in FIGURES])
        return found

    def test_each_figure_is_that_of_its_file(self):
        for name, text in self.examples():
            with self.subTest(name):
                shown = [block for language, block in BLOCK.findall(text) if language != "sh"]
                due = figures_of(SPEC / "examples" / name)
                self.assertEqual("\n```\n".join(shown), "\n```\n".join(due))

    def test_no_number_stands_outside_the_figures(self):
        for name, text in self.examples():
            self.assertNotRegex(prose(text), r"\d", name)

    def test_the_notes_on_the_whole_file_are_those_of_its_bytes(self):
        data = (SPEC / "examples/banana.bwix").read_bytes()
        text = read(CORE).partition("## Example: a whole file")[2]
        notes = " ".join(line[32:] for line in BLOCK.search(text)[2].splitlines())
        self.assertEqual(notes.split(), whole_file.notes(Index(data)).split())
        self.assertEqual(re.findall(r"\d+", prose(text)), [str(len(data))])

    def test_the_example_of_the_document_array_is_that_of_a_frozen_file(self):
        index = Index((HERE / "valid/doca-passages-example.bwix").read_bytes())
        array, sa, rows = index.array, suffix_array(index), index.search(b"an")
        first, second = (index.extract(d, 0, index.length(d)).decode() for d in (0, 1))
        border, positions = index.documents.starts[1], range(index.n)
        units = list(array.units)
        page = " ".join(read(SPEC / "sections/document-array.md").split())
        for figure in (
            f"`{first}` and `{second}`, with `shift` {array.shift}.",
            f"the positions `0..{border}` and `{border}..{index.n}`.",
            f"| position | {' | '.join(map(str, positions))} |",
            f"| `T` | {' | '.join(f'{first}${second}$')} |",
            f"| unit | {' | '.join(str(units[sa.index(p)]) for p in positions)} |",
            f"`SA` is {spaced(sa)}, so `units` is {spaced(units)},",
            f"and `owners` is {spaced(array.owners)}.",
            f"`an` has the rows `{rows.start}..{rows.stop}`,",
            f"with the units {spaced(units[row] for row in rows)}:",
        ):
            self.assertIn(figure, page)
        self.assertEqual(index.by_document(b"an"), [(0, 2), (1, 1)])

    def test_the_example_of_folding_is_that_of_a_frozen_file(self):
        index = Index((HERE / "valid/fold-example.bwix").read_bytes())
        stored, folding = index.originals, index.folding
        page = read(SPEC / "sections/folding.md").partition("## Example")[2]
        units, q, p, edits = [], 0, 0, count()
        for unit in folding.units(index.extract(0, 0, index.length(0))):
            after, end = q + len(unit.original), p + len(unit.output)
            output = "a blank" if unit.output == b" " else f"`{unit.output.decode()}`"
            edit = "" if unit.output == unit.original else f"{next(edits)} "
            original = unit.original.hex(" ")
            units.append(f"| `{q}..{after}` | `{original}` | `{p}..{end}` | {output} | {edit}|")
            q, p = after, end
        hits = []
        for pattern in map(str.encode, ("ß", "s", "se  e", "e")):
            spans = ", ".join(f"`{start}..{end}`" for _, start, end in index.spans(pattern))
            hits.append(f"| `{pattern.decode()}` | `{folding.fold(pattern).decode()}` | {spans} |")
        self.assertEqual(re.findall(r"(?m)^\| `.*", page), units + hits)
        for figure in (
            f"with `flags` {folding.flags}.",
            f"`starts` is {spaced(stored.starts)}, `positions` is {spaced(stored.positions)},",
            f"`originals` is {spaced(stored.originals)}.",
            f"`variant_lens` is {spaced(stored.variant_lens)},",
            f"`variant_starts` is {spaced(stored.variant_starts)},",
            f"`stream` is {spaced(stored.stream)}.",
            f"the one value {index.original_lines.values[0]}.",
        ):
            self.assertIn(figure, " ".join(page.split()))

    def test_the_example_of_rank_is_that_of_a_frozen_file(self):
        index = Index((HERE / "valid/seps-example.bwix").read_bytes())
        block, sigma = index.rank_blocks.block(0), index.alphabet.sigma
        page = read(SPEC / "sections/hosting.md").partition("For example")[2].partition("\n## ")[0]
        # Each varint of this block has one byte.
        stored = bits(index.rank_blocks.blocks.join(2 + sigma, 8), 64)
        order, rows = [sigma + 1, *range(sigma + 1)], []
        for symbol, length in block.runs:
            place, codes = order.index(symbol), []
            for number in (place, length):
                size = 2 * number.bit_length() - 1
                codes.append(stored[:size])
                stored = stored[size:]
            rows.append(f"| {symbol} | {spaced(order)} | {place}, {length} | {spaced(codes)} |")
            order.insert(0, order.pop(place))
        self.assertEqual(re.findall(r"(?m)^\| \d.*", page), rows)
        for figure in (
            f"`{index.extract(0, 0, index.length(0)).decode()}` has",
            f"the BWT `{bwt(index)}`.",
            f"`first` {block.first} and `len` {block.end - block.first} has",
            f"the `ranks` {spaced(block.ranks)},",
        ):
            self.assertIn(figure, " ".join(page.split()))

    def test_the_example_of_the_reversed_text_is_that_of_a_frozen_file(self) -> None:
        index = Index((HERE / "valid/reversed-example.bwix").read_bytes())
        stored, rows = index.reversed_text.bwt, (0, index.n)
        first, second = (index.extract(d, 0, index.length(d)).decode() for d in (0, 1))
        symbols = "".join(letters(index)[s] for s in stored.check())
        for byte in b"an":
            rows = [stored.row(index.alphabet.symbol_of[byte], row) for row in rows]
        page = " ".join(read(SPEC / "sections/reversed.md").split())
        for figure in (
            f"`{first}` and `{second}` have the reversed text `{first[::-1]}${second[::-1]}$`,",
            f"whose BWT is `{symbols}`.",
            f"the rows `{rows[0]}..{rows[1]}` of `na`, which hold `{symbols[slice(*rows)]}`:",
        ):
            self.assertIn(figure, page)


class Pages(unittest.TestCase):
    def test_no_link_leaves_this_folder(self):
        for page in SPEC.rglob("*.md"):
            for path, _ in links(page):
                self.assertTrue((page.parent / path).resolve().is_relative_to(SPEC), page)

    def test_the_core_links_to_every_page(self):
        linked = {SPEC / path for path, _ in links(CORE)}
        self.assertEqual(set(pages_of(CORE)) - linked, {CORE, SPEC / "README.md"})

    def test_no_two_rules_have_one_number(self):
        self.assertEqual([rule for rule, n in Counter(rules_of(CORE)).items() if n > 1], [])


if __name__ == "__main__":
    unittest.main()
