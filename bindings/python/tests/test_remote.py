"""Indexes at URLs and in file objects: after a fork, under Ctrl-C, and through fsspec."""

import io
import multiprocessing
import os
import random
import signal
import tempfile
import threading
from pathlib import Path

import fsspec
import pytest
from hosts import KEY, hosted

import bwix

RNG = random.Random(2)
TEXT = bytes(RNG.choices(b"abcdefgh", k=1_500_000))
# A pattern's first byte comes only once, so its occurrences do not overlap, as `bytes.count` needs.
PATTERNS = [b"a" + bytes(RNG.choices(b"bcdefgh", k=6)) for _ in range(40)]
COUNTS = [TEXT.count(pattern) for pattern in PATTERNS]
PATIENCE = 60


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("remote") / "x.bwix"
    bwix.build(path, [TEXT])
    return path


def counts(index):
    return [index.count(pattern) for pattern in PATTERNS]


def in_children(work, children=4):
    """What `work` returns or raises in each of several forked processes."""
    context = multiprocessing.get_context("fork")
    results = context.Queue()

    def report():
        try:
            results.put(work())
        except Exception as error:
            results.put(repr(error))

    processes = [context.Process(target=report, daemon=True) for _ in range(children)]
    for process in processes:
        process.start()
    try:
        return [results.get(timeout=PATIENCE) for _ in processes]
    finally:
        for process in processes:
            process.kill()
            process.join()


def test_forked_children_make_their_own_connections(built):
    ports = []
    with hosted(built.read_bytes(), before=lambda at: ports.append(at.client_address[1])) as url:
        index = bwix.open(url, headers=KEY, connections=2)
        index.count("hh")
        parents, ports[:] = set(ports), []
        assert in_children(lambda: counts(index)) == [COUNTS] * 4
        assert ports and not parents & set(ports)
        assert counts(index) == COUNTS


def test_forked_children_leave_a_files_offset_alone(built):
    with built.open("rb") as plain, tempfile.NamedTemporaryFile() as wrapped:
        wrapped.write(built.read_bytes())
        for file in [plain, wrapped]:
            index = bwix.open(file)
            offset = os.lseek(file.fileno(), 0, os.SEEK_CUR)
            assert in_children(lambda index=index: counts(index)) == [COUNTS] * 4
            assert os.lseek(file.fileno(), 0, os.SEEK_CUR) == offset


class Gate:
    """Holds up this process's threads while it is closed."""

    def __init__(self):
        self.process = os.getpid()
        self.reached, self.opened = threading.Event(), threading.Event()
        self.opened.set()

    def go_through(self):
        if os.getpid() == self.process and not self.opened.is_set() and not self.reached.is_set():
            self.reached.set()
            self.opened.wait(PATIENCE)


@pytest.mark.parametrize("kind", ["file", "url"])
def test_a_fork_while_another_thread_is_in_a_query(built, kind):
    gate = Gate()

    class Gated(io.BytesIO):
        def read(self, size):
            gate.go_through()
            return super().read(size)

    data = built.read_bytes()
    with hosted(data, before=lambda _: gate.go_through()) as url:
        index = bwix.open(Gated(data) if kind == "file" else url, headers=KEY, connections=1)
        gate.opened.clear()
        thread = threading.Thread(target=counts, args=(index,))
        thread.start()
        assert gate.reached.wait(PATIENCE)
        found = in_children(lambda: counts(index), 1)
        gate.opened.set()
        thread.join()
    assert found == [COUNTS]


@pytest.mark.parametrize("stage", ["open", "count", "limited", "later shard"])
def test_ctrl_c_ends_the_wait_for_a_server(built, tmp_path, stage):
    bwix.build(tmp_path / "set", [TEXT[:100_000]])
    bwix.build(tmp_path / "set", [TEXT[100_000:200_000]], append=True)
    files = {f"/x.bwix/{path.name}": path.read_bytes() for path in (tmp_path / "set").iterdir()}
    files["/x.bwix"] = built.read_bytes()
    armed, once, over, gave_up = threading.Event(), threading.Lock(), threading.Event(), []

    def hang(handler):
        # With a set, the main thread is then done with its shard, and waits for another thread.
        if not armed.is_set() or (stage == "later shard" and "00001-" not in handler.path):
            return False
        if once.acquire(blocking=False):
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        if stage == "limited":
            handler.send_response(429)
            handler.send_header("RateLimit", f'"resolvers";r=0;t={PATIENCE}')
            handler.send_header("Content-Length", "0")
            handler.end_headers()
            # A range that is asked for again shows that the wait has run to its end.
            gave_up.extend(refused & {handler.headers["Range"]})
            refused.add(handler.headers["Range"])
            return True
        if not over.wait(PATIENCE):
            gave_up.append(True)
            armed.clear()
        return False

    refused = set()
    with hosted(files, before=hang) as url:
        index = bwix.open(url, headers=KEY, timeout=2 * PATIENCE)
        armed.set()
        with pytest.raises(KeyboardInterrupt):
            if stage in ("open", "later shard"):
                bwix.open(url + "/" * (stage != "open"), headers=KEY, timeout=2 * PATIENCE)
            else:
                index.count(PATTERNS[0])
        armed.clear()
        over.set()
        assert not gave_up
        assert counts(index) == COUNTS


class Bucket(fsspec.AbstractFileSystem):
    """Serves local files as a remote file system does, and notes the size of each request."""

    cachable = False

    def __init__(self, async_impl):
        super().__init__()
        self.async_impl, self.sent, self.process = async_impl, [], os.getpid()

    def info(self, path, **_):
        return {"name": path, "size": Path(path).stat().st_size, "type": "file"}

    def cat_file(self, path, start=None, end=None, **_):
        assert os.getpid() == self.process, "its connections are not safe after a fork"
        with Path(path).open("rb") as file:
            self.sent.append(len(part := os.pread(file.fileno(), end - start, start)))
        return part


@pytest.mark.parametrize("async_impl", [False, True])
def test_an_fsspec_file_costs_what_a_url_does(built, async_impl):
    bucket = Bucket(async_impl)
    with hosted(built.read_bytes()) as url, bucket.open(str(built)) as file:
        at_url, index = bwix.open(url, headers=KEY), bwix.open(file)
        assert index.count(PATTERNS[0]) == at_url.count(PATTERNS[0]) == COUNTS[0]
        assert sum(bucket.sent) <= at_url.traffic.bytes + 16384
        assert in_children(lambda: counts(index), 1) == [COUNTS]
