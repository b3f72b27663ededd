"""The command lines that editors give ripgrep, with only the program and the index changed."""

import re
from pathlib import Path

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


@pytest.mark.parametrize("line", ["whale", "-l whale ..", "whale ../src/a.txt", "--files -g b*"])
def test_relative_paths_are_ripgreps_in_a_subfolder(project, line):
    output("bwix", "build", "-o", ".code.bwix", ".", cwd=project)
    ours = output("bwix", "grep", "../.code.bwix", "--relative", *line.split(), cwd=project / "src")
    script = 'rg --no-config --sort path -n "$@" </dev/null'
    assert ours == output("sh", "-c", script, "rg", *line.split(), cwd=project / "src")


@pytest.mark.parametrize(("folder", "start"), [(".", "src/"), ("src", "")])
def test_vim_jumps_to_each_match(project, folder, start):
    output("bwix", "build", "-o", ".code.bwix", ".", cwd=project)
    guide = (Path(__file__).parents[2] / "docs/guides/editor-search.md").read_text()
    (project / "../vimrc").write_text(re.search(r"```vim\n(.*?)```", guide, re.DOTALL)[1])
    script = [
        f"source {project.parent}/vimrc",
        "set encoding=utf-8",
        "silent grep whale",
        "let seen = []",
        "silent cdo call add(seen, expand('%') . ':' . line('.') . ':' . expand('<cword>'))",
        f"call writefile(seen, '{project.parent}/seen')",
        "qall!",
    ]
    commands = (f"+{line}" for line in script)
    output("vim", "-Nu", "NONE", "-i", "NONE", "-es", *commands, cwd=project / folder)
    seen = (project / "../seen").read_text().splitlines()
    assert seen == [start + end for end in ["a.txt:2:Whale", "a.txt:2:whale", "b c.txt:1:whale"]]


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
