"""Shows that the files with REVD, REVF, REVS and REVI catch the faults of their verifiers."""

import sys
import unittest

from generator.draws import draw_plan
from test_planting import REFERENCE, PlantedFaults

sys.path.insert(0, str(REFERENCE))

from reader.index import Index

CLAIMED = ("--level", "verifier", "--claim", "runs,reversed")
FORGETS_THE_TAGS = ("container.py", '    *(*REVERSED, "REVI"),\n', "")
# Each is the right and the wrong code of reversedtext.py, and a file that is then accepted.
MISSED_FAULTS = (
    ("len(bwts) == 1", "len(bwts) >= 1", "RV1-revf-and-revs"),
    ('bool(file.find("INVS"))', "True", "RV1-no-samples"),
    ('not file.find("BWTR")', "True", "RV1-with-bwtr"),
    ("bwt[row] == s,", "True,", "RV2-one-byte-documents-sorted"),
    ("bwt[row] == s,", "(bwt[row] == 0) == (s == 0),", "RV2-documents-swapped"),
    ('self.samples.check(isa, "RV2")', "pass", "RV2-samples-of-equal-documents-swapped"),
    (
        "isa[terminator - k] = row",
        "isa[terminator - k] = row if k else self.samples.rows[terminator // self.samples.rate]",
        "RV2-sample-at-a-terminator",
    ),
    (
        "self.bwt.check()",
        "[self.bwt.access(i)[0] for i in range(len(text))]",
        "T2-revf-spare-node",
    ),
)


class Faults(PlantedFaults):
    def test_each_fault_of_a_verifier_fails(self) -> None:
        for right, wrong, name in MISSED_FAULTS:
            with self.subTest(name):
                self.setUp()
                self.plant("reversedtext.py", right, wrong)
                output = self.run_suite(f"invalid/{name}.bwix", *CLAIMED, fails=True)
                self.assertRegex(output, r"verify: expected `error invalid .*, got `ok`")

    def test_a_verifier_that_skips_the_sections_fails_only_if_it_claims_them(self) -> None:
        self.plant(*FORGETS_THE_TAGS)
        output = self.run_suite("*-rev[dfsi]*", "--level", "verifier", fails=False)
        self.assertRegex(output, r"(?m)^C11 +2 passed$")
        self.run_suite("valid/reversed-[er][xe][aq]*", "--level", "verifier", fails=False)
        output = self.run_suite("invalid/RV[12]-*", *CLAIMED, fails=True)
        self.assertIn("\n0 passed", output)
        self.run_suite("valid/reversed-required.bwix", *CLAIMED, fails=True)


class RandomFiles(unittest.TestCase):
    def test_the_draws_reach_each_pair_of_encodings(self) -> None:
        plans = (draw_plan(f"reversed-{seed}", True, False, True) for seed in range(200))
        recipes = {
            (recipe.style.encoding, recipe.style.reversed.tag): recipe
            for plan in plans
            for recipe in plan.recipes()
            if recipe.style.reversed
        }
        self.assertEqual(len(recipes), 9)
        for recipe in recipes.values():
            self.assertIsNotNone(Index(recipe()).reversed_text)


if __name__ == "__main__":
    unittest.main()
