"""The base of the tests that run the suite on a copy of the reference reader, with faults."""

import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
REFERENCE = HERE.parent / "reference"


class PlantedFaults(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.copy = shutil.copytree(REFERENCE, self.folder / "reference")

    def plant(self, module, right, wrong):
        path = self.copy / "reader" / module
        source = path.read_text(encoding="utf-8")
        self.assertEqual(source.count(right), 1, "the place for the fault has changed")
        path.write_text(source.replace(right, wrong), encoding="utf-8")

    def plant_in_request(self, verb, statement):
        case = "        match request:\n"
        self.plant("protocol.py", case, f"        if request[0] == {verb!r}: {statement}\n{case}")

    def run_suite(self, only, *options, fails):
        command = [
            sys.executable,
            HERE / "run.py",
            "--only",
            only,
            "--save",
            self.folder,
            *options,
            "--",
        ]
        command += [sys.executable, self.copy / "serve.py"]
        result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        # `None` takes either, as long as the status and the last line agree.
        fails = result.returncode != 0 if fails is None else fails
        self.assertEqual(result.returncode, int(fails), result.stdout + result.stderr)
        failed = r"[1-9]\d*" if fails else "0"
        self.assertRegex(result.stdout, rf"(?m)^\d+ passed, {failed} failed\n\Z", result.stderr)
        return result.stdout
