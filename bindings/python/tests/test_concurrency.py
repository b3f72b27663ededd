"""Threads, signals, pickles and other processes."""

import itertools
import multiprocessing
import pickle
import queue
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from scans import contents, noise, sample_patterns, scan

import bwix

TEXT = noise(1 << 18)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "a.bwix"
    bwix.build(path, [TEXT])
    return bwix.open(path)


def lets_others_run(call):
    """Python is told never to switch threads, so the other runs only if `call` lets go."""
    start, ran = threading.Event(), []
    other = threading.Thread(target=lambda: (start.wait(), ran.append(True)))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        start.set()
        deadline = time.monotonic() + 1
        while not ran and time.monotonic() < deadline:
            call()
        return bool(ran)
    finally:
        sys.setswitchinterval(interval)
        other.join()


CALLS = {
    "count": lambda index: index.count(TEXT),
    "count_many": lambda index: index.count_many([TEXT[:20]] * 10_000),
    "locate": lambda index: index.locate("ab"),
    "locate_many": lambda index: index.locate_many(["ab"]),
    "extract": lambda index: index.extract(0),
    "grep": lambda index: list(index.grep("abc")),
    "matching_statistics": lambda index: index.matching_statistics(TEXT[::50]),
    "verify": lambda index: index.verify(),
    "build": lambda index: bwix.build(index.path.with_name("b.bwix"), [TEXT]),
}


@pytest.mark.parametrize("name", CALLS)
def test_long_calls_release_the_gil(large, name):
    assert lets_others_run(lambda: CALLS[name](large))


def test_a_short_count_keeps_the_gil(large):
    assert not lets_others_run(lambda: large.count("abc"))


def test_threads_share_an_index(index, documents):
    patterns = sample_patterns(documents)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(index.locate, patterns)) == [scan(documents, p) for p in patterns]


def test_a_signal_ends_a_long_batch(large):
    def stop(*_):
        raise TimeoutError

    # No Python code runs in this iterator, so only bwix can notice the signal.
    patterns = itertools.repeat(b"abc", 30_000_000)
    old = signal.signal(signal.SIGALRM, stop)
    try:
        with pytest.raises(TimeoutError):
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            large.count_many(patterns)
    finally:
        signal.signal(signal.SIGALRM, old)
    assert next(patterns, None) is not None


@pytest.mark.parametrize("kind", ["file", "shards"])
def test_a_relative_path_unpickles_elsewhere(kind, request, documents, tmp_path, monkeypatch):
    path = request.getfixturevalue(kind)
    monkeypatch.chdir(path.parent)
    index = bwix.open(path.name)
    monkeypatch.chdir(tmp_path)
    bwix.build(path.name, ["another index of the same name"])
    pickled = pickle.dumps(index)
    assert len(pickled) < len(str(path)) + 100
    assert contents(pickle.loads(pickled)) == contents(index) == documents


def test_limits_change_no_answer_and_are_pickled(file, documents):
    index = pickle.loads(pickle.dumps(bwix.open(file, threads=1, max_memory=0)))
    assert index.__getstate__()[1:] == (1, 0)
    assert contents(index) == contents(bwix.open(file.read_bytes(), max_memory=0)) == documents
    index.__setstate__((str(file), 0))
    assert contents(index) == documents
    with pytest.raises(ValueError, match="max_memory"):
        bwix.open(file, max_memory=-1)


def test_a_buffer_does_not_pickle(file):
    with pytest.raises(TypeError, match="opened from a buffer"):
        pickle.dumps(bwix.open(file.read_bytes()))


def work(index, patterns, path, results):
    index.verify()
    bwix.build(path, ["banana"])
    results.put((index.count_many(patterns).tolist(), bwix.open(path).count("ana")))


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_other_processes(method, shards, documents, tmp_path):
    context, index = multiprocessing.get_context(method), bwix.open(shards)
    patterns, here, there = sample_patterns(documents), queue.Queue(), context.Queue()
    expected = ([len(scan(documents, pattern)) for pattern in patterns] * 100, 2)
    arguments = (index, patterns * 100, tmp_path / "a")
    # First here, so that any pool of threads exists before the fork.
    work(*arguments, here)
    child = context.Process(target=work, args=(*arguments, there), daemon=True)
    child.start()
    assert there.get(timeout=60) == here.get() == expected
    child.join()
