"""Shows that each level, and the random files, catch the faults that they are there for."""

import re
import unittest

from generator.draws import draw_plan
from test_planting import PlantedFaults

BANANA = "valid/bwtf-banana.bwix"
TRUSTS_PAGES = ("container.py", "if page not in self._good_pages:", "if False:")


class Levels(PlantedFaults):
    def failing_levels(self, only, *options):
        results = {
            level: self.run_suite(only, "--level", level, *options, fails=None)
            for level in ("core", "full", "verifier")
        }
        return [level for level, output in results.items() if "FAIL" in output]

    def test_a_reader_that_supports_nothing_fails(self):
        self.plant_in_request("open", "return None")
        self.assertIn("FAIL no file has passed", self.run_suite(BANANA, fails=True))
        self.assertEqual(self.failing_levels(BANANA), ["core", "full", "verifier"])

    def test_a_wrong_count_fails_every_level(self):
        self.plant_in_request("count", "return [1]")
        self.assertEqual(self.failing_levels(BANANA), ["core", "full", "verifier"])

    def test_a_trusted_page_fails_every_level(self):
        self.plant(*TRUSTS_PAGES)
        self.assertEqual(self.failing_levels("invalid/C11-samp.bwix"), ["core", "full", "verifier"])

    def test_a_wrong_psi_fails_only_where_it_is_asked_for(self):
        self.plant_in_request("psi", "return [0]")
        self.assertEqual(self.failing_levels(BANANA), ["full"])
        self.run_suite(BANANA, "--level", "core", "--claim", "psi", fails=True)

    def test_wrong_tallies_fail_only_where_they_are_asked_for(self):
        self.plant_in_request("by-field", "return []")
        self.assertEqual(self.failing_levels(BANANA), ["full"])
        self.run_suite(BANANA, "--level", "core", "--claim", "by-field", fails=True)

    def test_a_skipped_check_fails_only_a_verifier(self):
        self.plant("documents.py", "require(hint == d,", "require(True,")
        self.assertEqual(self.failing_levels("invalid/D3-hint-too-high.bwix"), ["verifier"])

    def test_an_unknown_required_section_that_is_skipped_fails_core(self):
        self.plant("container.py", "entry.known or entry.flags != 1", "True")
        output = self.run_suite("invalid/C10-unknown-tag.bwix", "--level", "core", fails=True)
        self.assertIn("open: expected `error unsupported-section C10`, got `ok`", output)

    def test_values_in_doubles_fail_core(self):
        self.plant(
            "samples.py",
            "self.ranks[i - self.even.rank(i)]",
            "int(float(self.ranks[i - self.even.rank(i)]))",
        )
        output = self.run_suite("valid/split-*", "--level", "core", fails=True)
        self.assertEqual(re.findall(r"FAIL (\S+):", output), ["valid/split-past-53-bits.bwix"])

    def test_runs_may_be_refused_unless_they_are_claimed(self):
        self.plant("container.py", ', "BWTR")', ")")
        only = "valid/bwt[fr]-banana.bwix"
        self.assertIn(
            "valid 1 passed, 1 skipped", self.run_suite(only, "--level", "core", fails=False)
        )
        self.assertEqual(self.failing_levels(only, "--claim", "runs"), ["core", "full", "verifier"])

    def test_runs_that_are_read_wrongly_fail_unclaimed(self):
        self.plant("phi.py", " if jump else None", "")
        self.run_suite("valid/bwtr-shift-3-*", "--level", "core", fails=True)

    def test_folded_files_may_be_refused_unless_they_are_claimed(self):
        self.plant("container.py", '    *("FOLD", "ORIG", "OLIN"),\n', "")
        self.assertEqual(self.failing_levels("*fold*", "--claim", "runs,sets"), [])
        only = "valid/fold-[eu][xn][ak]*"
        output = self.run_suite(only, "--level", "core", fails=False)
        self.assertIn("valid 1 skipped, 1 passed", output)
        self.assertEqual(self.failing_levels(only, "--claim", "fold"), ["core", "full", "verifier"])

    def test_a_fold_that_is_ignored_fails_unclaimed(self):
        self.plant("index.py", "self.folding.fold(pattern) if self.folding else pattern", "pattern")
        self.run_suite("valid/fold-example.bwix", "--level", "core", fails=True)

    def test_the_ends_of_hits_are_asked_for_only_if_claimed(self):
        self.plant_in_request("spans", "return None")
        only = "valid/fold-example.bwix"
        self.assertEqual(self.failing_levels(only, "--claim", "fold"), [])
        self.run_suite(only, "--level", "core", "--claim", "fold,spans", fails=True)

    def test_sets_are_tested_only_if_claimed(self):
        self.plant("sets.py", "(first + d, offset)", "(d, offset)")
        only = "valid*/*equal-[ds]*"
        self.run_suite(only, "--level", "core", fails=False)
        self.run_suite(only, "--level", "core", "--claim", "sets", fails=True)

    def test_a_report_has_the_claims_the_counts_and_the_failures(self):
        report = self.folder / "report.md"
        options = ("--level", "core", "--claim", "runs", "--report", report, "--name", "mine 1.0")
        self.run_suite(BANANA, *options, fails=False)
        for part in ("**passed**", "mine 1.0", "core with runs", f"**only** `{BANANA}`"):
            self.assertIn(part, report.read_text(encoding="utf-8"))
        self.plant_in_request("count", "return [1]")
        self.run_suite(BANANA, *options, fails=True)
        for part in ("**failed**", "| valid | 0 | 1 | 0 |", f"{BANANA}: count"):
            self.assertIn(part, report.read_text(encoding="utf-8"))


class RandomFiles(PlantedFaults):
    def run_random(self, count, *options, fails):
        return self.run_suite("*", "--random", str(count), "--seed", "1", *options, fails=fails)

    def test_a_failure_is_shrunk_to_what_causes_it_and_saved(self):
        self.plant("dna.py", "(line.places(v, i % QUAD) & ~exceptions)", "line.places(v, i % QUAD)")
        output = self.run_random(3, "--level", "core", fails=True)
        rows, folder = re.search(r"shrunk to (\d+) rows and saved in (\S+):", output).groups()
        self.assertLessEqual(int(rows), 4)
        saved = self.folder / folder
        choices = re.findall(r"(?m)^    (\w+): (.*)", (saved / "failure.txt").read_text("utf-8"))
        self.assertIn(("encoding", "BWTD"), choices)
        self.assertLessEqual(len(choices), 2)
        self.assertIn(b"BWTD", (saved / "index.bwix").read_bytes())
        self.assertIn("documents\tok 1\n", (saved / "requests.tsv").read_text("utf-8"))

    def test_starts_of_fields_cut_to_16_bits_fail(self):
        self.plant("fieldtable.py", "= self.starts[i], ", "= self.starts[i] % 2**16, ")
        output = self.run_random(40, "--level", "full", "--only", "random/22", fails=True)
        self.assertRegex(output, r"field \d+ \S+: expected `ok")

    def test_random_foldings_find_a_wrong_offset(self):
        self.plant("originals.py", "q = edit.after + p - edit.end", "q = p")
        output = self.run_random(8, "--level", "core", "--claim", "fold", fails=True)
        self.assertRegex(output, r"locate \S+: expected `ok")

    def test_damage_that_a_query_trusts_fails(self):
        self.plant(*TRUSTS_PAGES)
        output = self.run_random(40, "--level", "core", "--only", "random/10", fails=True)
        self.assertRegex(output, r"or an `error`, got `ok")

    def test_a_seed_always_gives_one_plan_and_a_level_only_its_own(self):
        self.assertEqual(draw_plan("1-0", True, True, True), draw_plan("1-0", True, True, True))
        for claimed in (False, True):
            plans = [draw_plan(str(seed), claimed, claimed, claimed) for seed in range(40)]
            encodings = {shard.style.encoding for plan in plans for shard in plan.shards}
            self.assertEqual(encodings, {"BWTD", "BWTF", "BWTS"} | ({"BWTR"} if claimed else set()))
            self.assertEqual(any(plan.is_set for plan in plans), claimed)
            self.assertEqual(any(plan.folding for plan in plans), claimed)


if __name__ == "__main__":
    unittest.main()
