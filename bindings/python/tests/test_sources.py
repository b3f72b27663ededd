"""Indexes in file objects and at URLs."""

import io
import pickle
import random
import zipfile

import pytest
from hosts import KEY, hosted

import bwix


@pytest.fixture
def built(tmp_path):
    rng = random.Random(1)
    texts = [bytes(rng.choices(b"abcd\n", k=60_000)) for _ in range(4)]
    bwix.build(tmp_path / "x.bwix", texts)
    return tmp_path / "x.bwix"


def answers(index):
    patterns = ["abcabc", "dddddd", "x"]
    found = [index.locate(pattern) for pattern in patterns]
    return (
        list(index.count_many(patterns)),
        found,
        index.extract(3, 5, 50),
        list(index.grep("^abcda")),
    )


def test_a_file_object_answers_as_its_path(built):
    class Trickle(io.BytesIO):
        def read(self, size):
            return super().read(min(size, 1000))

    with built.open("rb") as file:
        for source in [file, Trickle(built.read_bytes())]:
            index = bwix.open(source)
            assert answers(index) == answers(bwix.open(built))
            index.verify()
    with built.open() as file, pytest.raises(TypeError, match="binary mode"):
        bwix.open(file)


def test_an_exception_of_the_file_comes_through_and_the_query_can_be_asked_again(built):
    class Flaky(io.BytesIO):
        is_down = False

        def read(self, size):
            if self.is_down:
                raise ConnectionResetError("the line is down")
            return super().read(size)

    file = Flaky(built.read_bytes())
    index = bwix.open(file)
    file.is_down = True
    with pytest.raises(ConnectionResetError, match="the line is down"):
        answers(index)
    file.is_down = False
    assert answers(index) == answers(bwix.open(built))


def test_a_member_of_a_zip_archive_is_opened_or_named(built, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(built, "data/x.bwix")
    folder = zipfile.Path(tmp_path / "a.zip") / "data"
    member = folder / "x.bwix"
    assert answers(bwix.open(member)) == answers(bwix.open(built))
    for call in [
        lambda: bwix.open(folder),
        lambda: bwix.read_patterns(member),
        lambda: bwix.build_from_files(tmp_path / "y.bwix", member),
        lambda: bwix.build_from_files(tmp_path / "y.bwix", [member]),
    ]:
        with pytest.raises(TypeError, match=r"a\.zip/data.* is in a zip archive"):
            call()


def test_a_url_answers_as_its_file(built):
    with hosted(built.read_bytes()) as url:
        index = bwix.open(url, headers=KEY, connections=2)
        copy = pickle.loads(pickle.dumps(index))
        assert answers(index) == answers(copy) == answers(bwix.open(built))
        assert url in repr(index) and index.path is None
        with pytest.raises(PermissionError, match="403"):
            bwix.open(url)
        with pytest.raises(OSError, match="in time"):
            bwix.open(url + "?slow", headers=KEY, timeout=0.05)
        for bad in ({"connections": 0}, {"timeout": 0}, {"timeout": float("nan")}):
            with pytest.raises(ValueError, match=next(iter(bad))):
                bwix.open(url, headers=KEY, **bad)


def test_traffic_is_what_the_host_sent(built):
    sent = []
    with hosted(built.read_bytes(), sent) as url:
        index = bwix.open(url, headers=KEY)
        opening = index.traffic
        answers(index)
        traffic = index.traffic
    assert (traffic.requests, traffic.bytes) == (len(sent), sum(sent))
    assert 0 < opening.round_trips < traffic.round_trips <= traffic.requests
    with built.open("rb") as file:
        assert bwix.open(file).traffic is None
    assert bwix.open(built).traffic is None


def test_reading_most_of_a_large_file_at_a_url_warns(tmp_path):
    path = tmp_path / "large.bwix"
    bwix.build(path, ["banana"], metadata={"padding": bytes(17 << 20)})
    with hosted(path.read_bytes()) as url, pytest.warns(RuntimeWarning, match="a file of 17 MB"):
        bwix.open(url, headers=KEY).verify()
