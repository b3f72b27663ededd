"""Runs `bwix`, and the programs that it is held against, from the PATH."""

import json
import subprocess


def run(*command, cwd, stdin=b""):
    return subprocess.run(
        list(map(str, command)), cwd=cwd, input=stdin, capture_output=True, timeout=600
    )


def output(*command, cwd, stdin=b""):
    done = run(*command, cwd=cwd, stdin=stdin)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def records(*arguments, cwd):
    return [json.loads(line) for line in output("bwix", *arguments, "--json", cwd=cwd).splitlines()]
