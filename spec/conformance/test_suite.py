"""Shows that the runner catches faulty readers, and that the manifest describes its files."""

import contextlib
import json
import shutil
import sys
import tempfile
import unittest
import zlib
from pathlib import Path
from unittest import mock

from test_planting import HERE, REFERENCE, PlantedFaults

MANIFEST = json.loads((HERE / "manifest.json").read_bytes())
LAYOUT_RULES = ("A1", "D1", "T1", "N1", "S1", "L1", "I1", "K1", "G1", "F1", "R1", "M1")
LAYOUT_RULES += ("V1", "X1", "Y1", "Z1", "U1", "J1", "O1", "R3", "DA1", "FD1", "OR1", "OL1")
LAYOUT_RULES += ("SP1", "TP1", "TI1", "RV1")
NAMED_BEFORE_Z3 = ("W1", "S2", "S3", "L3", "O2", "I2", "R2")
sys.path.insert(0, str(REFERENCE))

from reader import container, errors, fields, index, sets, storedtext, verify  # noqa: E402


class Runner(PlantedFaults):
    def test_a_sound_reader_passes(self):
        self.run_suite("*/*banana*", "--strict", fails=False)

    def test_a_wrong_rank_fails_the_encoding_that_uses_it(self):
        self.plant("dna.py", "(line.places(v, i % QUAD) & ~exceptions)", "line.places(v, i % QUAD)")
        output = self.run_suite("valid/bwt?-banana.bwix", fails=True)
        self.assertRegex(output, r"FAIL valid/bwtd-banana.bwix: \w+ .*: expected `ok")
        self.assertIn("3 passed, 1 failed", output)

    def test_a_line_feed_counted_into_the_next_line_fails(self):
        self.plant("index.py", "before(start + offset)", "before(start + offset + 1)")
        output = self.run_suite("valid/line-final-feed.bwix", fails=True)
        self.assertIn("line 0 3: expected `ok 0`, got `ok 1`", output)

    def test_a_line_number_without_the_section_fails(self):
        self.plant_in_request("line", "return [0]")
        output = self.run_suite("valid/bwtf-banana.bwix", fails=True)
        self.assertIn("line 0 0: expected `error missing-section`", output)

    def test_a_span_of_4096_read_as_not_packed_fails(self):
        self.plant("lcp.py", "span >= PACKED_SPAN", "span > PACKED_SPAN")
        output = self.run_suite("valid/plcp-span-*", fails=True)
        self.assertRegex(output, r"FAIL valid/plcp-span-4096.bwix: lcp \d+: expected `ok")
        self.assertIn("1 passed, 1 failed", output)

    def test_a_node_that_ends_too_late_fails(self):
        self.plant("suffixtree.py", "keys[end] < 2 * h:", "keys[end] < 2 * h - 1:")
        output = self.run_suite("valid/lcp-rows-63.bwix", fails=True)
        self.assertRegex(output, r"ancestor \d+ \d+: expected `ok \d+ \d+`, got `ok")

    def test_a_bad_row_named_before_the_missing_section_fails(self):
        self.plant_in_request("lcp", "self.index.lf(number(request[1]))")
        output = self.run_suite("valid/bwtf-banana.bwix", fails=True)
        self.assertIn("lcp 7: expected `error missing-section`, got `error bad-argument`", output)

    def test_a_reader_that_does_not_know_text_passes_its_valid_files(self):
        self.plant("container.py", '"TEXT", ', "")
        self.run_suite("valid*/text-*", "--strict", fails=False)
        output = self.run_suite("invalid/Z3-tokens-swapped.bwix", fails=True)
        self.assertIn("verify: expected `error invalid Z3`, got `ok`", output)

    def test_a_token_read_as_signed_fails(self):
        self.plant("storedtext.py", "self.tokens[t]", "(self.tokens[t] ^ 0x8000) - 0x8000")
        output = self.run_suite("valid/text-tokens-65536-entries.bwix", fails=True)
        self.assertRegex(output, r"extract \d+ \d+ \d+: expected `ok")

    def test_a_run_of_4096_cut_short_fails(self):
        self.plant("storedtext.py", "low_bits(run >> 12, 12) + 1", "low_bits((run >> 12) + 1, 12)")
        output = self.run_suite("valid/text-bases-*run*", fails=True)
        self.assertRegex(output, r"FAIL valid/text-bases-run-of-4096.bwix: extract .*: expected")

    def test_a_wrong_byte_far_into_a_stored_document_fails(self):
        self.plant("storedtext.py", "self.block_size * b + j", "self.block_size * (b % 2) + j")
        output = self.run_suite("valid/text-bases-runs-at-block-edges.bwix", fails=True)
        self.assertRegex(output, r"extract 1 \d+ \d+: expected `ok")

    def test_z3_named_before_a_fault_of_the_samples_fails(self):
        walk = "    walk = Walk(index, bwt)\n"
        self.plant("verify.py", walk, f"{walk}    index.stored_text.check(walk.text)\n")
        output = self.run_suite("invalid/*-before-z3.bwix", fails=True)
        self.assertIn("expected `error invalid I2`, got `error invalid Z3`", output)
        self.assertIn("2 passed, 6 failed", output)

    def test_a_damaged_page_of_text_that_is_trusted_fails(self):
        self.plant("container.py", "if page not in self._good_pages:", "if False:")
        output = self.run_suite("invalid/C11-text-*", fails=True)
        for field in ("firsts", "starts", "entries", "strings", "tokens", "runs", "digits"):
            self.assertRegex(output, rf"-{field}.bwix: extract .*: expected .*, got `ok")

    def test_a_reader_that_does_not_know_fields_passes_core_but_not_full(self):
        self.plant("container.py", '"FLDS", ', "")
        for verb in ("fields", "field"):
            self.plant_in_request(verb, "return None")
        self.run_suite("*/*fields-*", "--level", "core", "--claim", "sets", fails=False)
        output = self.run_suite("valid/fields-1-field.bwix", "--level", "full", fails=True)
        self.assertIn("`fields` is unsupported, and is part of the level", output)

    def test_fields_read_by_column_fail(self):
        by_column = "self.count + d + names.index(name) * (self.starts.length // self.count - 1)"
        self.plant("fieldtable.py", "self.count * (d + 1) + names.index(name)", by_column)
        output = self.run_suite("valid/fields-[12]-*", fails=True)
        self.assertRegex(output, r"FAIL valid/fields-2-fields.bwix: field 0 \w+: expected `ok")
        self.assertIn("1 passed, 1 failed", output)

    def test_a_value_for_a_missing_document_without_the_section_fails(self):
        self.plant_in_request("field", "return ['-']")
        output = self.run_suite("valid/bwtf-banana.bwix", fails=True)
        self.assertRegex(output, r"field 1 \w+: expected `error bad-argument`, got `ok -`")

    def test_a_damaged_page_of_fields_that_is_trusted_fails(self):
        self.plant("container.py", "if page not in self._good_pages:", "if False:")
        output = self.run_suite("invalid/C11-fields-*", fails=True)
        self.assertRegex(output, r"field 1 \w+: expected .*, got `ok")

    def test_field_names_taken_from_the_first_shard_fail(self):
        self.plant("sets.py", "in self.shards for name", "in self.shards[:1] for name")
        output = self.run_suite("valid-sets/fields-differ", fails=True)
        self.assertIn("fields: expected `ok", output)

    def test_a_reader_that_does_not_know_doca_passes_its_valid_files(self):
        self.plant("container.py", ', "DOCA"', "")
        self.run_suite("valid*/doca-*-[dn][io]*", "--strict", fails=False)
        output = self.run_suite("invalid/DA3-bwtr.bwix", fails=True)
        self.assertIn("verify: expected `error invalid DA3`, got `ok`", output)

    def test_a_passage_taken_for_a_document_fails(self):
        self.plant("documentarray.py", "counts[d] += 1", "counts[min(u, 4)] += 1")
        output = self.run_suite("valid/doca-passages-shift-[24]*", fails=True)
        self.assertRegex(output, r"shift-2.bwix: by-document \S+: expected `ok")
        self.assertIn("1 passed, 1 failed", output)

    def test_groups_taken_for_documents_fail(self):
        self.plant("index.py", " and not self.array.has_groups", "")
        output = self.run_suite("valid/doca-groups-interleaved.bwix", fails=True)
        self.assertRegex(output, r"by-document \S+: expected `ok")

    def test_groups_used_for_another_field_fail(self):
        self.plant("index.py", " and self.array.name() == name", "")
        output = self.run_suite("valid/doca-groups-interleaved.bwix", fails=True)
        self.assertRegex(output, r"by-field \S+ \S+: expected `ok")

    def test_values_in_the_order_of_their_first_matches_fail(self):
        self.plant("index.py", "in dict.fromkeys(values) if", "in counts if")
        for only in ("valid/doca-passages-with-fields.bwix", "valid-sets/doca-groups-in-*"):
            self.assertRegex(self.run_suite(only, fails=True), r"by-field \S+ \S+: expected `ok")

    def test_a_tally_without_samples_fails(self):
        self.plant_in_request("by-document", "return []")
        output = self.run_suite("valid-sets/doca-empty-shard-no-samples", fails=True)
        self.assertRegex(output, r"by-document \S+: expected `error missing-section`")

    def test_an_owner_that_is_trusted_fails(self):
        self.plant("documentarray.py", "require(d < self.documents.count,", "require(True,")
        output = self.run_suite("invalid/DA2-*-of-no-document.bwix", fails=True)
        self.assertIn("0 passed, 2 failed", output)

    def test_a_damaged_page_of_doca_that_is_trusted_fails(self):
        self.plant("container.py", "if page not in self._good_pages:", "if False:")
        output = self.run_suite("invalid/C11-doca-*", fails=True)
        for name in ("passages-owners", "passages-units", "groups-units"):
            self.assertRegex(output, rf"{name}.bwix: by-.*: expected .*, got `ok")

    def test_a_place_in_a_run_that_does_not_wrap_fails(self):
        place = "i - self.starts.kept(k)"
        self.plant("runs.py", f"low_bits({place}, self.starts.bits)", place)
        output = self.run_suite("valid/bwtr-run-*65536.bwix", fails=True)
        self.assertIn("FAIL valid/bwtr-run-of-65536.bwix", output)
        self.assertIn("1 passed, 1 failed", output)

    def test_a_list_read_without_its_highs_fails(self):
        self.plant("bucketed.py", " + (self.highs[j] << 16)", "")
        for only in ("valid/bwtr-run-above-65536.bwix", "huge/*"):
            self.assertIn(": expected `ok", self.run_suite(only, fails=True))

    def test_an_offset_of_a_run_cut_to_32_bits_fails(self):
        self.plant("runs.py", "self.offsets[j] + within", "self.offsets[j] % 2**32 + within")
        output = self.run_suite("huge/*", fails=True)
        self.assertIn("FAIL huge/bwtr-offset-past-32-bits.bwix", output)
        self.assertIn("2 passed, 1 failed", output)

    def test_names_of_fields_compared_as_text_fail(self):
        as_text = 'name.decode(errors="replace") not in [n.decode(errors="replace") for n in'
        self.plant("fieldtable.py", "name not in names[:k]", f"{as_text} names[:k]]")
        output = self.run_suite("valid/fields-names-*", fails=True)
        self.assertIn("FAIL valid/fields-names-alike-as-text.bwix", output)

    def test_a_jump_of_0_that_is_taken_fails(self):
        self.plant("phi.py", " if jump else None", "")
        output = self.run_suite("valid/bwtr-shift-[34]-*", fails=True)
        self.assertRegex(output, r"shift-3-buckets-16-bits-16.bwix: locate \S+: expected `ok")
        self.assertIn("1 passed, 1 failed", output)

    def test_a_walk_cut_off_at_the_rate_fails(self):
        self.plant("index.py", "min(phi.stride, self.n)", "min(phi.rate, self.n)")
        output = self.run_suite("valid/bwtr-shift-7-*", fails=True)
        self.assertIn("got `error invalid`", output)

    def test_extraction_from_runs_without_samples_fails(self):
        self.plant("index.py", "isinstance(self.bwt, Runs)", "False")
        for only in ("valid/bwtr-few-documents-no-samples.bwix", "valid-sets/runs-that-only-count"):
            output = self.run_suite(only, fails=True)
            self.assertIn("extract 0 0 0: expected `error missing-section`, got `ok -`", output)

    def test_lines_counted_from_the_start_of_the_text_fail(self):
        self.plant("extras.py", "self.counts[j] - self.firsts[d]", "self.counts[j]")
        output = self.run_suite("valid/lins-bwtd-*", fails=True)
        self.assertRegex(output, r"line \d+ \d+: expected `ok")

    def test_a_damaged_page_of_runs_or_their_samples_that_is_trusted_fails(self):
        self.plant("container.py", "if page not in self._good_pages:", "if False:")
        for name in ("bwtr-bases", "phis-jumps", "lins-counts"):
            output = self.run_suite(f"invalid/C11-{name}.bwix", fails=True)
            self.assertIn("or an `error`, got `ok", output)

    def test_opening_in_step_with_the_rows_fails(self):
        self.run_suite("huge/*", "--strict", fails=False)
        rows = "        n = alphabet.n\n"
        self.plant("runs.py", rows, f"{rows}        sum(range(n))\n")
        output = self.run_suite("huge/*", "--timeout", "2", fails=True)
        self.assertIn("open: no answer in 2 seconds", output)

    def test_documents_numbered_anew_in_each_shard_fail(self):
        self.plant("sets.py", "(first + d, offset)", "(d, offset)")
        output = self.run_suite("valid-sets/equal-shards", fails=True)
        self.assertRegex(output, r"FAIL valid-sets/equal-shards: locate \S+: expected `ok")

    def test_rows_taken_from_the_first_of_several_shards_fail(self):
        self.plant("sets.py", "len(self.shards) > 1", "False")
        output = self.run_suite("valid-sets/all-sections", fails=True)
        self.assertIn("lookup 0: expected `error bad-argument`, got `ok", output)

    def test_a_shard_known_by_its_size_alone_fails(self):
        self.plant("sets.py", " and little(data[12:16]) == shard.crc", "")
        output = self.run_suite("invalid-sets/Q6-other-shard-*", fails=True)
        self.assertIn("open: expected `error invalid Q6`, got `ok`", output)

    def test_a_skipped_check_fails_its_rule(self):
        self.plant("documents.py", "require(hint == d,", "require(True,")
        output = self.run_suite("invalid/D[35]-*", fails=True)
        self.assertIn("D3-hint-too-high.bwix: verify: expected `error invalid D3`", output)
        self.assertRegex(output, r"(?m)^D3 +\d+ failed\nD5 +\d+ passed$")

    def test_the_wrong_rule_fails(self):
        self.plant("samples.py", '"I2"', '"S3"')
        self.assertIn("got `error invalid S3`", self.run_suite("invalid/I2-*", fails=True))

    def test_the_wrong_class_fails(self):
        self.plant("errors.py", '"truncated"', '"invalid"')
        self.assertIn("expected `error truncated C6`", self.run_suite("invalid/C6-*", fails=True))

    def test_a_query_that_trusts_a_damaged_page_fails(self):
        self.plant("container.py", "if page not in self._good_pages:", "if False:")
        output = self.run_suite("invalid/C11-samp.bwix", fails=True)
        self.assertRegex(output, r"C11-samp.bwix: (locate|lookup) \w+: expected .* or an `error`")

    def test_a_crash_fails_one_file_and_the_reader_is_started_again(self):
        self.plant(
            "trees.py",
            "        self.kind = kind\n",
            "        self.kind = kind; 1 / (kind.arity - 4)\n",
        )
        output = self.run_suite("valid/bwt[fs]-banana.bwix", fails=True)
        self.assertIn("FAIL valid/bwtf-banana.bwix: open: the reader ended with status 1", output)
        self.assertIn("ZeroDivisionError", output)
        self.assertIn("1 passed, 1 failed", output)

    def test_a_hang_on_an_invalid_file_fails(self):
        self.plant_in_request("psi", "__import__('time').sleep(600)")
        output = self.run_suite("invalid/I2-first-row.bwix", "--timeout", "3", fails=True)
        self.assertIn("psi 0: no answer in 3 seconds", output)

    def test_an_unsupported_request_skips_its_file_and_fails_if_strict(self):
        self.plant_in_request("psi", "return None")
        only = "*/*-empty-[df]*"
        output = self.run_suite(only, fails=False)
        self.assertRegex(output, r"(?s)valid \d+ skipped.*skipped: \d+ `psi` requests")
        self.assertIn("FAIL `psi` is unsupported", self.run_suite(only, "--strict", fails=True))

    def test_a_rule_without_a_file_fails(self):
        others = shutil.ignore_patterns("conformance", "reference")
        spec = shutil.copytree(HERE.parent, self.folder / "spec", ignore=others)
        pages = {"Z7": "format.md", "Z8": "sets.md", "ZZ9": "sections/new.md"}
        for rule, page in pages.items():
            with (spec / page).open("a", encoding="utf-8") as file:
                file.write(f"\n- **{rule}** A new rule.\n")
        output = self.run_suite("valid/bwtf-banana.bwix", "--spec", spec / "format.md", fails=True)
        for rule in pages:
            self.assertIn(f"FAIL rule {rule} has no file", output)
        self.assertIn("1 passed, 3 failed", output)

    def test_a_changed_file_fails(self):
        suite = shutil.copytree(HERE, self.folder / "suite")
        (suite / "invalid/C1-empty-file.bwix").write_bytes(b"changed")
        (suite / "valid-sets/one-shard/MANIFEST").write_bytes(b"changed")
        output = self.run_suite("valid/bwtf-banana.bwix", "--suite", suite, fails=True)
        self.assertIn("FAIL invalid/C1-empty-file.bwix: the frozen file has changed", output)
        self.assertIn("FAIL valid-sets/one-shard: the frozen file has changed", output)


class Sets(unittest.TestCase):
    """What frozen sets cannot show of the reference reader."""

    def refusal(self, manifest):
        with self.assertRaises(errors.ReadError) as caught:
            sets.parse(manifest)
        return caught.exception.rule

    def test_the_manifest_in_the_specification_lists_its_example(self):
        spec = (HERE.parent / "sets.md").read_bytes()
        block = spec[spec.index(b"    bwix set 1\n") :].partition(b"\n\n")[0]
        listed = sets.parse(b"".join(line.strip() + b"\n" for line in block.splitlines()))[0]
        example = (HERE / "valid/bwix-banana-fast.bwix").read_bytes()
        self.assertEqual((listed.size, listed.crc), (len(example), fields.little(example[12:16])))

    def test_every_cut_and_every_changed_byte_of_a_manifest_is_refused(self):
        manifest = (HERE / "valid-sets/all-sections/MANIFEST").read_bytes()
        for at, byte in enumerate(manifest):
            rule = "Q1" if at < 9 else "Q2" if at == 9 else "Q3"
            self.assertEqual(self.refusal(manifest[:at]), rule)
            for other in set(range(256)) - {byte}:
                changed = manifest[:at] + bytes([other]) + manifest[at + 1 :]
                self.assertEqual(self.refusal(changed), "Q2" if at == 10 else rule)

    def test_the_number_of_shards_is_limited(self):
        def manifest(count):
            lines = b"bwix set 1\n" + b"".join(b"0 00000000 %d\n" % k for k in range(count))
            return lines + b"end %08x\n" % zlib.crc32(lines)

        self.assertEqual(self.refusal(manifest(2**20 + 1)), "Q4")
        with mock.patch.object(sets, "MOST_SHARDS", 3):
            self.assertEqual(len(sets.parse(manifest(3))), 3)

    def test_a_set_replaced_while_it_is_opened_is_read_as_the_new_one(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(HERE / "valid-sets/equal-shards", folder, dirs_exist_ok=True)
        open_shard = sets.open_shard

        def replace_first(path, shard):
            if shard.name == b"1.bwix":
                shutil.copytree(HERE / "valid-sets/odd-shard-names", folder, dirs_exist_ok=True)
                (folder / "1.bwix").unlink()
            return open_shard(path, shard)

        with mock.patch.object(sets, "open_shard", replace_first):
            opened = sets.ShardSet(folder)
        self.assertEqual((opened.documents, opened.count(b"banana")), (5, 0))


class StoredText(unittest.TestCase):
    """What would take a frozen file of 16 MiB to show."""

    def test_the_string_bytes_of_a_segment_are_limited(self):
        data = (HERE / "valid/text-tokens-rows-65.bwix").read_bytes()
        # Of its two segments, the first has nearly all the bytes.
        most = index.Index(data).stored_text.form.firsts[5]
        with mock.patch.object(storedtext, "MOST_STRING_BYTES", most):
            verify.verify(index.Index(data))
        for limit, rule in ((most - 1, "Z2"), (most // 2, "Z1")):
            with (
                mock.patch.object(storedtext, "MOST_STRING_BYTES", limit),
                self.assertRaises(errors.ReadError) as caught,
            ):
                verify.verify(index.Index(data))
            self.assertEqual(caught.exception.rule, rule)


def broken_rules(data):
    """The rules that the reference reader finds broken if it goes on for as long as it can."""
    found = set()

    def note(holds, rule, *place):
        if not holds:
            found.add(rule)
            # Nothing can be read past a broken container or layout, and Z2 and TP2 come first.
            in_container = rule.startswith("C") and rule not in ("C12", "C13", "C14")
            if in_container or rule in (*LAYOUT_RULES, "Z2", "TP2"):
                errors.require(holds, rule, *place)

    with contextlib.ExitStack() as stack:
        for module in (container, fields, verify):
            stack.enter_context(mock.patch.object(module, "require", note))
        with contextlib.suppress(errors.ReadError, LookupError, StopIteration, ValueError):
            verify.verify(index.Index(data))
    return found


class Manifest(unittest.TestCase):
    def test_it_lists_every_file(self):
        listed = {entry["file"] for entries in MANIFEST.values() for entry in entries}
        present = {f"{kind}/{path.name}" for kind in MANIFEST for path in (HERE / kind).iterdir()}
        self.assertEqual(listed, present)

    def test_an_invalid_file_breaks_its_rule_and_only_the_listed_ones(self):
        for entry in MANIFEST["invalid"]:
            with self.subTest(entry["file"]):
                found = broken_rules((HERE / entry["file"]).read_bytes())
                self.assertIn(entry["rule"], found)
                if entry["rule"] in NAMED_BEFORE_Z3 and entry.get("stored"):
                    later = "TP3" if "tp3" in entry["file"] else "Z3"
                    self.assertIn(later, found)
                    found.remove(later)
                self.assertEqual(found - {entry["rule"], *entry["also"]}, set())


if __name__ == "__main__":
    unittest.main()
