"""Shows that the files with COPY, SEPS, RANK, TXTP and TITL catch the faults of their readers."""

import sys
import unittest
from itertools import pairwise

from generator.draws import draw_plan
from generator.layout import PAGE
from generator.originals import changes
from generator.string_lists import titles_of
from generator.text_pages import inner_positions
from test_planting import HERE, REFERENCE, PlantedFaults

sys.path.insert(0, str(REFERENCE))

from reader.index import Index

TRUSTS_PAGES = ("container.py", "if page not in self._good_pages:", "if False:")
# Each is a module, its right and its wrong code, and a file on which a query then goes wrong.
WRONG_ANSWERS = (
    ("copies.py", "offset + size <= start +", "offset < start +", "valid/copy-half-words"),
    ("rankblocks.py", "block.first <= i <=", "block.first - 1 <= i <=", "valid/seps-gaps"),
    ("rankblocks.py", "<= i <= block.end", "<= i <= block.end + 1", "valid/seps-gaps"),
    ("rankblocks.py", " if block.first <= i <= block.end else None", "", "valid/seps-any-hints"),
    ("rankblocks.py", "count <= self._bits_left", "count < self._bits_left", "valid/seps-full-*"),
    ("rankblocks.py", "ZEROS = 27", "ZEROS = 15", "valid/hosting-long-run"),
    ("rankblocks.py", "ZEROS = 27", "ZEROS = 26", "huge/seps-*"),
    ("rankblocks.py", "self.ranks[s - 1],", "self.ranks[s - 1] % 2**32,", "huge/seps-*"),
    ("separators.py", "row + more_rows,", "(row + more_rows) % 2**32,", "huge/seps-*"),
    ("separators.py", "row + more_rows,", "more_rows,", "valid/seps-frequent-strings"),
    ("separators.py", "sigma - 1]))", "sigma % 256]))", "valid/hosting-all-bytes"),
    ("stringlist.py", "LONGEST_STRING = 255", "LONGEST_STRING = 254", "valid/seps-strings-of-255"),
    ("cursor.py", "LONGEST_VARINT = 6", "LONGEST_VARINT = 5", "valid/hosting-odd-choices"),
    ("textpages.py", "byte == 255", "byte >= 254", "valid/txtp-further-bytes"),
    ("textpages.py", "PAGE - HEADER", "PAGE - HEADER - 1", "valid/txtp-full-page"),
    ("textpages.py", "POSITIONS = 65536", "POSITIONS = 65535", "valid/hosting-long-run"),
    ("textpages.py", "        return text\n", "        return text.upper()\n", "valid/hosting-dna"),
    ("textpages.py", "at + edit_size", "at", "valid/txtp-edits"),
    (
        "textpages.py",
        "edits_at + edit_size",
        "(edits_at + edit_size) % 2**16",
        "valid/txtp-sizes-*",
    ),
)
# Likewise, with a file that a verifier then accepts.
MISSED_FAULTS = (
    ("index.py", "        self.file.detour = None\n", "", "CP2-name-differs"),
    ("copies.py", "own_end <= offset", "own_end - 1 <= offset", "CP2-starts-in-copy"),
    ("stringlist.py", "require(shared <= len(string),", "require(True,", "SL1-shares-too-much"),
    ("separators.py", "before < string", "before <= string", "SP2-string-twice-across-leaves"),
    ("rankblocks.py", "count <= self._bits_left", "True", "SP3-code-past-the-block"),
    ("rankblocks.py", "in range(self.count)", "in range(1)", "SP3-block-that-no-entry-names"),
    ("textpages.py", "stored == restored", "True", "TP3-lower-case-terminator-outside"),
    ("textpages.py", "POSITIONS = 65536", "POSITIONS = 65537", "TP2-65537-positions"),
    ("textpages.py", "cursor.left == 0", "True", "TP5-without-fold"),
    ("textpages.py", "before.end <= start", "True", "TP5-page-starts-in-an-edit"),
    ("textpages.py", "before.end <= start", "not start < before.end <= end", "TP5-page-inside-*"),
    ("textpages.py", "edit.end <= end", "True", "TP5-page-ends-in-an-edit"),
    ("textpages.py", "varint() == origin", "varint() % 2**32 == origin", "TP5-origin-plus-*"),
    ("textpages.py", "found == due", "found[1:] == due[1:]", "TP5-gap-differs"),
    ("textpages.py", "found == due", "found[::2] == due[::2]", "TP5-output-length-differs"),
    ("textpages.py", "found == due", "found[:2] == due[:2]", "TP5-original-bytes-differ"),
    ("textpages.py", "require(not cursor.left,", "require(True,", "TP5-edit-too-many"),
    ("originals.py", "edit.start < end]", "edit.start < end or edit.end == end]", "TP5-*-before"),
    ("index.py", "self.folding.fold(string) if self.folding else ", "", "TI2-not-folded"),
)


class Faults(PlantedFaults):
    def output_with(self, module, right, wrong, name, *options):
        self.setUp()
        self.plant(module, right, wrong)
        return self.run_suite(f"{name}.bwix", *options, fails=True)

    def test_each_fault_of_a_reader_fails_without_verify(self):
        for fault in WRONG_ANSWERS:
            with self.subTest(fault):
                output = self.output_with(*fault, "--level", "core", "--claim", "runs")
                self.assertIn(": expected `ok", output)

    def test_each_fault_of_a_verifier_fails(self):
        for *fault, name in MISSED_FAULTS:
            with self.subTest(name):
                output = self.output_with(*fault, f"invalid/{name}")
                self.assertRegex(output, r"verify: expected `error invalid .*, got `ok`")

    def test_a_distance_cut_to_15_bits_fails(self):
        fault = "textpages.py", "cursor.take(2))", "cursor.take(2)) % 2**15"
        output = self.output_with(*fault, "valid/txtp-label-size-65535")
        self.assertIn("verify: expected `ok`, got `error invalid TP4`", output)

    def test_a_damaged_page_that_is_trusted_fails(self):
        for name in ("rank-ranks", "seps-leaves", "txtp-pages", "copy"):
            with self.subTest(name):
                output = self.output_with(*TRUSTS_PAGES, f"invalid/C11-{name}", "--level", "core")
                self.assertIn("or an `error`, got `ok", output)

    def test_a_reader_that_knows_none_of_the_sections_passes_core(self):
        self.plant("container.py", '    *("COPY", "SEPS", "RANK", "TXTP", "TITL"),\n', "")
        for only in ("valid*/hosting-[!l]*", "invalid/[CST][PLI][1-5]-*"):
            self.run_suite(only, "--level", "core", "--claim", "sets,fold", fails=False)


class RandomPages(unittest.TestCase):
    def test_the_draws_reach_each_kind_of_page_of_a_folded_file(self) -> None:
        plans = (draw_plan(f"pages-{seed}", False, False, True) for seed in range(600))
        recipes = [
            plan.recipes()[0] for plan in plans if plan.folding and plan.shards[0].style.pages
        ]
        kinds = set()
        for recipe in recipes:
            pages, edits = Index(recipe()).text_pages, changes(recipe.text)
            if pages is None:
                continue
            for p, (start, end) in enumerate(pairwise(pages.starts)):
                if not pages.pages.join(PAGE * p + 4, 2):
                    kinds.add("cut" if inner_positions(edits) & {start, end} else "left out")
                elif any(0 < edit.position == start and not edit.length for edit in edits):
                    kinds.add("no output at the start")
                else:
                    kinds.add("repeated")
        self.assertEqual(kinds, {"cut", "left out", "no output at the start", "repeated"})


class Titles(unittest.TestCase):
    """No request of the protocol asks for titles."""

    def test_the_keys_give_the_documents_that_a_scan_gives(self):
        plans = (draw_plan(f"titles-{seed}", False, False, True) for seed in range(200))
        recipes = [plan.recipes()[0] for plan in plans if plan.shards[0].style.titles]
        found = 0
        for recipe in recipes:
            index, text = Index(recipe()), recipe.text
            titles = titles_of(text, recipe.style.fields)
            folded = [text.cased(title).upper() for title in titles]
            for string in {t[i : i + k] for t in titles[:5] for i in (0, 2) for k in (1, 2, 9)}:
                wanted = text.cased(string).upper()
                due = [d for d, title in enumerate(folded) if wanted in title]
                self.assertEqual(index.titled(string), due)
                found += bool(wanted and due)
        self.assertGreater(found, 100)

    def test_equal_keys_are_found_in_all_their_leaves(self):
        index = Index((HERE / "valid/titl-many-documents.bwix").read_bytes())
        self.assertEqual(index.titled(b"y"), list(range(1, 300, 3)))


if __name__ == "__main__":
    unittest.main()
