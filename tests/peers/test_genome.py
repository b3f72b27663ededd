"""Flanks equal bedtools', and regions samtools'.

To try a real genome, set BWIX_FASTA to it, and BWIX_INDEX to its index.
"""

import os
import random

import pytest
from programs import output


@pytest.fixture(scope="module")
def genome(tmp_path_factory):
    """A folder with `g.fa` and `g.bwix`, and the sequences' lengths."""
    folder, rng = tmp_path_factory.mktemp("genome"), random.Random(1)
    if "BWIX_FASTA" in os.environ:
        (folder / "g.fa").symlink_to(os.environ["BWIX_FASTA"])
        (folder / "g.bwix").symlink_to(os.environ["BWIX_INDEX"])
    else:
        with (folder / "g.fa").open("w") as fasta:
            for name, size in [("chr1", 5000), ("HLA:01", 130), ("tiny", 1)]:
                print(f">{name} about it", file=fasta)
                print("".join(rng.choices("ACGTACGTacgtNnRYKMBDHVSWry", k=size)), file=fasta)
        output("bwix", "build", "-o", "g.bwix", "g.fa", cwd=folder)
    output("samtools", "faidx", "g.fa", cwd=folder)
    lines = (line.split("\t") for line in (folder / "g.fa.fai").read_text().splitlines())
    return folder, [(name, int(size)) for name, size, *_ in lines]


def ranges(sizes, count):
    rng = random.Random(2)
    for name, size in rng.choices(sizes, k=count):
        start = rng.choice([0, rng.randrange(size), max(0, size - 20)])
        yield name, start, min(size, start + rng.randint(1, 200))


@pytest.mark.parametrize("flank", [0, 30, 700])
@pytest.mark.parametrize("names", [False, True])
def test_flanks(genome, flank, names):
    folder, sizes = genome
    rows = (
        f"{name}\t{start}\t{end}\thit{i}\t0\t{'+-.'[i % 3]}\n"
        for i, (name, start, end) in enumerate(ranges(sizes, 2000))
    )
    bed = ("# hits\ntrack name=hits\n" + "".join(rows)).encode()
    wide = output(
        "bedtools", "slop", "-i", "-", "-g", "g.fa.fai", "-b", flank, cwd=folder, stdin=bed
    )
    theirs = output(
        "bedtools",
        "getfasta",
        "-s",
        "-fi",
        "g.fa",
        "-bed",
        "-",
        *["-name"] * names,
        cwd=folder,
        stdin=wide,
    )
    assert (
        output(
            "bwix",
            "extract",
            "g.bwix",
            "--bed",
            "-",
            "--flank",
            flank,
            *["--bed-names"] * names,
            cwd=folder,
            stdin=bed,
        )
        == theirs
    )


def test_three_columns(genome):
    folder, sizes = genome
    bed = "".join(f"{name}\t{start}\t{end}\n" for name, start, end in ranges(sizes, 50)).encode()
    theirs = output("bedtools", "getfasta", "-s", "-fi", "g.fa", "-bed", "-", cwd=folder, stdin=bed)
    assert output("bwix", "extract", "g.bwix", "--bed", "-", cwd=folder, stdin=bed) == theirs


def test_regions(genome):
    folder, sizes = genome
    regions = [
        f"{name}:{start + 1:,}-{end + i % 2 * 50}"
        for i, (name, start, end) in enumerate(ranges(sizes, 300))
    ]
    for name, size in sorted(sizes, key=lambda pair: pair[1])[:3]:
        regions += [name, f"{name}:{size}", f"{name}:1-", f"{{{name}}}:1-1"]
    ours = output(
        "bwix", "extract", "g.bwix", *(f"--region={region}" for region in regions), cwd=folder
    )
    assert ours == output("samtools", "faidx", "g.fa", *regions, cwd=folder)
