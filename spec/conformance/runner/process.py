"""The reader under test, as a process that answers requests."""

import contextlib
import os
import queue
import subprocess
import threading
from collections import Counter
from pathlib import Path
from typing import IO

from expected import verb_of


class Failure(Exception):
    """A file has failed."""


def shorten(line: str) -> str:
    return line if len(line) <= 100 else line[:100] + "..."


class Reader:
    """The program under test. It is started when needed, and so again after a crash."""

    def __init__(self, command: list[str], timeout: float, log: IO[bytes]) -> None:
        self.command = command
        self.timeout = timeout
        self.log = log
        self.skipped: Counter[str] = Counter()
        self._process: subprocess.Popen[bytes] | None = None
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def _start(self) -> subprocess.Popen[bytes]:
        pipe = subprocess.PIPE
        try:
            process = subprocess.Popen(self.command, stdin=pipe, stdout=pipe, stderr=self.log)
        except OSError as error:
            raise SystemExit(f"cannot start the reader: {error}") from None
        lines = self._lines = queue.SimpleQueue()

        # A thread is the portable way to wait for a pipe with a time limit.
        def pump() -> None:
            assert process.stdout
            with process.stdout:
                for line in process.stdout:
                    lines.put(line)
            lines.put(b"")

        threading.Thread(target=pump, daemon=True).start()
        return process

    def stop(self, patience: float) -> None:
        if self._process is None:
            return
        process, self._process = self._process, None
        assert process.stdin
        with contextlib.suppress(OSError):
            process.stdin.close()
        try:
            process.wait(patience)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

    def _last_words(self) -> str:
        self.log.seek(max(self.log.seek(0, os.SEEK_END) - 400, 0))
        lines = self.log.read().decode(errors="replace").splitlines()
        return "".join(f"\n    {line}" for line in lines[-4:])

    def ask(self, request: str) -> str:
        process = self._process = self._process or self._start()
        assert process.stdin
        # If the reader has ended, the end of its output will show that.
        with contextlib.suppress(OSError):
            process.stdin.write(request.encode() + b"\n")
            process.stdin.flush()
        shown = "open" if verb_of(request) == "open" else shorten(request)
        try:
            line = self._lines.get(timeout=self.timeout)
        except queue.Empty:
            self.stop(0)
            raise Failure(f"{shown}: no answer in {self.timeout:g} seconds") from None
        if not line.endswith(b"\n"):
            self.stop(self.timeout)
            ending = f"the reader ended with status {process.returncode}"
            raise Failure(f"{shown}: {ending}{self._last_words()}")
        answer = line.decode(errors="replace").rstrip("\r\n")
        if answer == "unsupported":
            self.skipped[verb_of(request)] += 1
        return answer

    def open(self, path: Path) -> str:
        return self.ask(f"open {os.fsencode(path).hex()}")
