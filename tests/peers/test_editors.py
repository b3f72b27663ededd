"""The command lines that editors give ripgrep, with only the program and the index changed."""

import re

import pytest
from programs import output

TELESCOPE = "--color=never --no-heading --with-filename --line-number --column --smart-case"
LINES = {
    "Vim": "--vimgrep --no-heading --smart-case whale",
    "Neovim": "--vimgrep -uu Whale src/a.txt",
    "fzf.vim": "--column --line-number --no-heading --color=always --smart-case -- whale",
    "Telescope": f"{TELESCOPE} -- whale",
    "Telescope, narrowed": f"{TELESCOPE} --hidden --trim --type=txt --glob=!b* -- whale src",
    "Telescope, files": "--files --color never",
}


@pytest.fixture
def project(tmp_path):
    (tmp_path / "tree/src").mkdir(parents=True)
    (tmp_path / "tree/src/a.txt").write_text("Call me\n  the Whale, the whale\n")
    (tmp_path / "tree/src/b c.txt").write_text("é whale\n")
    output("bwix", "build", "-o", "../x.bwix", "src", cwd=tmp_path / "tree")
    return tmp_path / "tree"


@pytest.mark.parametrize("line", LINES.values(), ids=LINES)
def test_the_output_is_ripgreps(project, line):
    ours = output("bwix", "grep", "../x.bwix", *line.split(), cwd=project)
    # With a pipe for its input, ripgrep would search that.
    theirs = output(
        "sh", "-c", 'rg --no-config --sort path "$@" </dev/null', "rg", *line.split(), cwd=project
    )
    assert re.sub(rb"\x1b\[\d+m", b"", ours) == re.sub(rb"\x1b\[\d+m", b"", theirs)


def test_vim_jumps_to_each_match(project):
    script = [
        r"set grepprg=bwix\ grep\ ../x.bwix\ --vimgrep\ --smart-case grepformat=%f:%l:%c:%m",
        "set encoding=utf-8",
        "silent grep whale",
        "let seen = []",
        "silent cdo call add(seen, expand('%') . ':' . line('.') . ':' . expand('<cword>'))",
        "call writefile(seen, '../seen')",
        "qall!",
    ]
    output("vim", "-Nu", "NONE", "-i", "NONE", "-es", *(f"+{line}" for line in script), cwd=project)
    seen = (project / "../seen").read_text().splitlines()
    assert seen == ["src/a.txt:2:Whale", "src/a.txt:2:whale", "src/b c.txt:1:whale"]


def test_fzf_reads_the_colours(project):
    coloured = output("bwix", "grep", "../x.bwix", *LINES["fzf.vim"].split(), cwd=project)
    chosen = output(
        "fzf",
        "--ansi",
        "--delimiter",
        ":",
        "--nth",
        "4..",
        "--filter",
        "'é",
        cwd=project,
        stdin=coloured,
    )
    assert chosen.decode() == "src/b c.txt:1:4:é whale\n"
