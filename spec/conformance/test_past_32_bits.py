"""Shows that the file of `--huge` is right, and that it fails readers that keep only 32 bits."""

import sys
import unittest

from generator.past_32_bits import TAIL, LongRun
from test_planting import REFERENCE, PlantedFaults

sys.path.insert(0, str(REFERENCE))

from reader import index, verify

ONLY = "huge/past-*"
CORE = ("--level", "core", "--claim", "runs")


class ClosedForms(unittest.TestCase):
    def test_a_small_file_of_the_same_make_is_valid_and_has_its_text(self):
        run = LongRun(length=100, rate=16)
        small = index.Index(run.make())
        verify.verify(small)
        bodies = [b"a" * 100 + TAIL.indexed[0], TAIL.indexed[1]]
        self.assertEqual([small.extract(d, 0, small.length(d)) for d in (0, 1)], bodies)


class Past32Bits(PlantedFaults):
    def test_it_is_sent_only_if_asked_for_and_a_sound_reader_passes(self):
        self.assertIn("FAIL no file matches", self.run_suite(ONLY, fails=True))
        self.assertIn("1 passed", self.run_suite(ONLY, "--huge", "--strict", fails=False))

    def assert_only_huge_fails(self, request):
        self.run_suite("huge/*", *CORE, fails=False)
        output = self.run_suite(ONLY, "--huge", *CORE, fails=True)
        self.assertRegex(output, rf"FAIL huge/past-32-bits.bwix: {request} .*: expected `ok")

    def test_a_row_of_32_bits_fails(self):
        row = "inverse.rows[p // inverse.rate]"
        self.plant("index.py", row, f"{row} % 2**32")
        self.assert_only_huge_fails("extract")

    def test_a_position_of_32_bits_fails(self):
        self.plant("index.py", "return position + steps", "return (position + steps) % 2**32")
        self.assert_only_huge_fails("locate")

    def test_an_offset_of_32_bits_fails(self):
        self.plant("documents.py", "d, position - start", "d, (position - start) % 2**32")
        self.assert_only_huge_fails("locate")


if __name__ == "__main__":
    unittest.main()
