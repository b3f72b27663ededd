"""`bwix grep` prints what ripgrep 15 does, with each flag alone and in random combinations.

To try a real tree, set BWIX_TREE to it, and BWIX_INDEX to an index that was built of `.` there.
BWIX_ROUNDS sets the number of combinations.
"""

import os
import random
import shlex
from pathlib import Path

import pytest
from programs import output, run

# What bwix does without being asked.
RG = ["rg", "--no-config", "-uuu", "-a", "-n", "--no-heading", "--sort", "path"]
WORDS = [
    "int",
    "Int",
    "INT",
    "x",
    "lock",
    "unlock",
    "return",
    "0;",
    "{",
    "}",
    "été",
    "Été",
    "\t",
    "",
]
PATTERNS = [
    "lock",
    "Int",
    "été",
    "return 0;",
    r"\w+lock",
    r"^\s*\}$",
    r"0;$",
    r"x\s+int",
    r"[a-z]+ \{",
    r"lock|return",
    r"\{\n\s*\w+",
    r";\r?\n\}",
    r"^.{20,}$",
    r"[^a-z]{4}",
    "absent",
]
FLAGS = [
    *[
        "-S",
        "-s",
        "-i",
        "-v",
        "-x",
        "-w",
        "-q",
        "-0",
        "-H",
        "-I",
        "-N",
        "-U",
        "-o",
        "-b",
        "-c",
        "-l",
        "-F",
        "--crlf",
        "--column",
        "--vimgrep",
    ],
    *["--heading", "--no-heading", "--count-matches", "--files-without-match", "--files", "--trim"],
    *("-M 12", "-M 40", "-m 1", "-m 3", "-A 1", "-B 2", "-C 1", "-f LIST"),
    *("-g *.c", "-g !*.h", "-g !lib", "-g **/core/*", "-g /kernel/**", "-g *.{h,py}"),
    *("-t c", "-t py", "-t make", "-T c", "-T h"),
]


@pytest.fixture(scope="module", params=[[], ["--store-text"], ["--no-line-numbers"]], ids=str)
def tree(request, tmp_path_factory):
    """The folder, its index, and a file of patterns."""
    scratch = tmp_path_factory.mktemp("grep")
    (scratch / "list").write_bytes(b"unlock x\r\n^Int\n")
    if "BWIX_TREE" in os.environ:
        if request.param:
            pytest.skip("the index is given")
        return Path(os.environ["BWIX_TREE"]), os.environ["BWIX_INDEX"], scratch / "list"
    rng, root = random.Random(1), scratch / "tree"
    for folder in ("", "kernel", "kernel/core", "lib", "lib/core", "lib2"):
        (root / folder).mkdir(parents=True, exist_ok=True)
        for name in ("a.c", "a.h", "b.py", "Makefile", ".hidden"):
            lines = [
                " ".join(rng.choices(WORDS, k=rng.choice([0, 1, 1, 2, 3, 9])))
                for _ in range(rng.choice([0, 3, 40, 400]))
            ]
            ends = rng.choice([["\n"], ["\n"], ["\r\n"], ["\n", "\r\n"]])
            text = "".join(line + rng.choice(ends) for line in lines) + rng.choice(
                ["", "", "x lock"]
            )
            (root / folder / name).write_bytes(text.encode())
    output("bwix", "build", "-o", scratch / "x.bwix", ".", *request.param, cwd=root)
    return root, scratch / "x.bwix", scratch / "list"


def compare(tree, flags, pattern, paths):
    root, index, listed = tree
    words = [word.replace("LIST", str(listed)) for flag in flags for word in flag.split(" ")]
    if "-f" not in words:
        words += ["-e", pattern]
    ours = run("bwix", "grep", index, *words, *paths, cwd=root)
    theirs = run(*RG, *words, *(paths or ["."]), cwd=root)
    what = shlex.join(words + paths)
    assert ours.returncode == theirs.returncode, f"{what}\n{ours.stderr}\n{theirs.stderr}"
    if ours.stdout != theirs.stdout:
        pairs = zip(
            [*ours.stdout.split(b"\n"), None], [*theirs.stdout.split(b"\n"), None], strict=False
        )
        pytest.fail(f"{what}: {next(pair for pair in pairs if pair[0] != pair[1])}")


@pytest.mark.parametrize("flag", FLAGS)
def test_each_flag(tree, flag):
    is_real = "BWIX_TREE" in os.environ
    for pattern in ["rcu_barrier_tasks"] if is_real else ["lock", r"^int"]:
        compare(tree, [flag], pattern, ["kernel"] if is_real and flag == "-v" else [])


def test_a_match_whose_first_line_is_too_long(tree):
    for most in ("-M 3", "-M 12"):
        compare(tree, ["-U", "--vimgrep", most], r"[;{]\s*\n", ["lib"])


def test_a_path_that_goes_up(tree):
    compare(tree, [], "unlock", ["kernel/../lib"])


def test_random_combinations(tree):
    rng, root = random.Random(int(os.environ.get("BWIX_SEED", 1))), tree[0]
    files = sorted(str(path.relative_to(root)) for path in root.glob("kernel/*.c"))
    failures = []
    for _ in range(int(os.environ.get("BWIX_ROUNDS", 250))):
        flags = rng.sample(FLAGS, rng.randint(2, 6))
        # ripgrep then counts the matches that it does not print.
        if {"-U", "-v"} <= set(flags):
            flags = [flag for flag in flags if not flag.startswith("-m")]
        # And so it does in the context after the last wanted line.
        if {"-c", "--count-matches"} & set(flags) and {"-A 1", "-C 1"} & set(flags):
            flags = [flag for flag in flags if not flag.startswith("-m")]
        paths = rng.choice(
            [
                [],
                ["kernel"],
                ["./lib/"],
                [rng.choice(files)],
                ["lib", rng.choice(files)],
                ["lib", "kernel", "missing"],
            ]
        )
        if "BWIX_TREE" in os.environ and not paths and "-v" in flags:
            paths = ["lib"]
        # ripgrep lets a line start where a match has ended, so there it would match a line feed.
        has_false_starts = {"-U", "-x"} <= set(flags)
        patterns = [one for one in PATTERNS if not (has_false_starts and one.startswith("[^"))]
        try:
            compare(tree, flags, rng.choice(patterns), paths)
        except (AssertionError, pytest.fail.Exception) as failure:
            failures.append(str(failure)[:400])
    assert not failures, "\n".join(failures)
