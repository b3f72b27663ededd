"""Shows that the files with FOLD catch the faults that a reader of them is likely to have."""

import unittest

from test_planting import PlantedFaults

# A module of the reference reader, a right and a wrong piece of it, and a file that tells which.
WRONG_ANSWERS = (
    ("folding.py", "self.flags & COLLAPSES and ", "", "space-flags-6"),
    (
        "folding.py",
        "rest[1:], True\n            while",
        "rest.lstrip(), True\n            while",
        "space",
    ),
    ("folding.py", "if self.flags & COMPOSES_HANGUL:", "if True:", "hangul-flags-5"),
    ("folding.py", "range(0x1100, 0x1113)", "range(0x1100, 0x1114)", "hangul"),
    ("folding.py", "range(0x1161, 0x1176)", "range(0x1160, 0x1176)", "hangul"),
    ("folding.py", "range(0x11A8, 0x11C3)", "range(0x11A7, 0x11C3)", "hangul"),
    ("folding.py", "0xD7A4, 28)", "0xD7A4)", "hangul"),
    ("folding.py", "self._key(j) == (b, a):", "self._key(j) == (b, a) and a != 0x1100:", "hangul"),
    ("folding.py", "while last and rest", "if last and rest", "composed"),
    ("folding.py", "rest[-1:] or last", "rest[-1:]", "composed"),
    ("folding.py", '                last = ""\n', "", "stray-bytes"),
    ("folding.py", "(1, 2, 3, 4)", "(1, 2, 3)", "expansions"),
    ("index.py", "if pattern and not folded:", "if False:", "marks"),
    ("index.py", "len(self.fold(pattern))", "len(pattern)", "example"),
    ("index.py", "(self.originals or self.documents).starts", "self.documents.starts", "space"),
    (
        "index.py",
        "[(d, start) for d, start, _ in self.spans(pattern)]",
        "sorted({hit[:2] for hit in self.spans(pattern)})",
        "example",
    ),
    ("originals.py", "self._source(p + length - 1)[1]", "start + length", "example"),
    (
        "cursor.py",
        "(byte & 0x7F) << 7 * size",
        "(byte & 0x7F) << 7 * size & 0x7F",
        "140-variants",
    ),
    (
        "cursor.py",
        "(byte & 0x7F) << 7 * size",
        "(byte & 0x7F) << 7 * size & 0x3FFF",
        "long-gaps",
    ),
    ("cursor.py", "LONGEST_VARINT = 6", "LONGEST_VARINT = 5", "numbers-of-6-bytes"),
    (
        "originals.py",
        "edit.string_at + q - edit.first",
        "edit.string_at + q - max(edit.first, first + start)",
        "example",
    ),
)


class Folding(PlantedFaults):
    def test_each_fault_gives_a_wrong_answer(self):
        for module, right, wrong, name in WRONG_ANSWERS:
            with self.subTest(right=right, wrong=wrong):
                self.setUp()
                self.plant(module, right, wrong)
                options = "--level", "full", "--claim", "fold,spans"
                output = self.run_suite(f"valid/fold-{name}.bwix", *options, fails=True)
                self.assertRegex(output, r"FAIL \S+ (count|locate|spans|line|extract) .*: expected")

    def test_a_verifier_that_compares_only_the_texts_fails(self):
        self.plant("originals.py", "require(listed == due,", "require(True,")
        output = self.run_suite("invalid/OR3-*-edit*", fails=True)
        for name in ("run-in-two-edits", "mark-in-its-own-edit", "leading-marks-in-two-edits"):
            self.assertIn(f"{name}.bwix: verify: expected `error invalid OR3`, got `ok`", output)

    def test_shards_compared_by_their_checksums_alone_fail(self):
        self.plant(
            "sets.py", "(one.flags, one.checksum) if one else None", "one.checksum if one else 0"
        )
        output = self.run_suite("invalid-sets/Q8-*", fails=True)
        self.assertIn("4 passed, 4 failed", output)

    def test_a_damaged_page_that_is_trusted_fails(self):
        self.plant("container.py", "if page not in self._good_pages:", "if False:")
        for name in (
            "fold-mixed-table",
            "orig-variants-stream",
            "orig-variants-strings",
            "olin-variants-payload",
        ):
            output = self.run_suite(f"invalid/C11-{name}.bwix", fails=True)
            self.assertRegex(output, r"bwix: (count|locate|spans|extract|line) .*, got `ok")


if __name__ == "__main__":
    unittest.main()
