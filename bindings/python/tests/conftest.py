import signal

import pytest
from scans import sample_documents

import bwix


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A job in the background inherits an ignored SIGINT, and Python then sets no handler."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def documents():
    return sample_documents()


@pytest.fixture(scope="session")
def file(documents, tmp_path_factory):
    """An index of `documents` in one file, not to be changed."""
    path = tmp_path_factory.mktemp("file") / "sample.bwix"
    bwix.build(path, documents)
    return path


@pytest.fixture(scope="session")
def shards(documents, tmp_path_factory):
    """The same as three shards."""
    path = tmp_path_factory.mktemp("shards") / "sample.bwix"
    bwix.build(path, documents[:4])
    bwix.build(path, documents[4:20], append=True)
    bwix.build(path, documents[20:], append=True)
    assert len(list(path.glob("*.bwix"))) == 3
    return path


@pytest.fixture(params=["file", "buffer", "shards"])
def index(request):
    if request.param == "buffer":
        return bwix.open(request.getfixturevalue("file").read_bytes())
    return bwix.open(request.getfixturevalue(request.param))
