"""Fails if the library's layers import upwards, or if modules of one folder import in a cycle.

A module may use what its parent defines. A name that the parent only re-exports counts as an import
of the module that it comes from.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

CRATES = [
    "src",
    "src/bin/bwix",
    "bench/src",
    "bench/peers/src",
    "bindings/c/src",
    "bindings/js/wasm/src",
    "bindings/python/src",
]
# The top-level modules of src/, from the bottom. Each may import those before it.
LAYERS = [
    "error",
    "progress",
    "sys",
    "format",
    "sections",
    "engine",
    "index",
    "query",
    "build",
    "http",
    "input",
    "internal",
    "unstable",
]
# Lower layers that a layer must do without, all the same.
UNKNOWN_TO = {
    "query": {"format"},
    "http": {"sections", "engine", "query", "build"},
    "input": {"sections", "engine", "query", "http"},
}
ROOT_FILES = ("lib", "main", "mod")

Module = tuple[str, ...]


def paths(tree: str) -> Iterator[Module]:
    """The paths in the tree of a `use`."""
    while "{" in tree:
        tree = re.sub(
            r"([\w:]*)\{([^{}]*)\}",
            lambda group: ",".join(group[1] + item.strip() for item in group[2].split(",")),
            tree,
        )
    return (tuple(path.split(" as ")[0].strip().split("::")) for path in tree.split(","))


def read(crate: Path) -> dict[Module, str]:
    """The code of each module, without comments and tests."""
    modules = {}
    for file in crate.rglob("*.rs"):
        parts = file.relative_to(crate).with_suffix("").parts
        if parts[0] != "bin" and parts[-1] not in ("tests", "testing"):
            code = re.sub(r"//.*", "", file.read_text()).split("#[cfg(test)]\nmod tests {")[0]
            modules[parts[:-1] if parts[-1] in ROOT_FILES else parts] = code
    return modules


def imports(modules: dict[Module, str], module: Module) -> Iterator[Module]:
    """The absolute paths that a module names."""
    code = modules[module]
    used = (path for tree in re.findall(r"\buse ([^;]*);", code) for path in paths(tree))
    inline = (tuple(path.split("::")) for path in re.findall(r"\b(?:crate|super)(?:::\w+)+", code))
    for path in (*used, *inline):
        base = () if path[0] == "crate" else module
        rest = path[1:] if path[0] == "crate" else path
        while rest[:1] == ("super",):
            base, rest = base[:-1], rest[1:]
        yield base + rest


def edges(crate: Path) -> set[tuple[Module, Module]]:
    """The pairs of sibling modules of which the first, or a module in it, imports the second."""
    modules = read(crate)
    exported = {}
    for module, code in modules.items():
        for path in (path for tree in re.findall(r"\buse ([^;]*);", code) for path in paths(tree)):
            source = path[1] if path[0] == "crate" and not module else path[0]
            if (*module, source) in modules:
                exported[(*module, path[-1])] = (*module, source)
    found = set()
    for module in modules:
        for path in imports(modules, module):
            depth = next(
                (i for i, (a, b) in enumerate(zip(module, path, strict=False)) if a != b), None
            )
            if depth is not None:
                target = exported.get(path[: depth + 1], path[: depth + 1])
                if target in modules and target != module[: depth + 1]:
                    found.add((module[: depth + 1], target))
    return found


def cycles(crate: Path) -> Iterator[str]:
    graph: TopologicalSorter[Module] = TopologicalSorter()
    for module, target in edges(crate):
        graph.add(module, target)
    try:
        graph.prepare()
    except CycleError as error:
        yield f"{crate}: {' -> '.join('::'.join(module) for module in reversed(error.args[1]))}"


def layer_faults(crate: Path) -> Iterator[str]:
    for name in sorted({module[0] for module in read(crate) if module} - set(LAYERS)):
        yield f"{crate}: {name} has no place in LAYERS"
    for (layer, *inner), (target, *_) in sorted(edges(crate)):
        if not inner and {layer, target} <= set(LAYERS):
            is_above = LAYERS.index(target) > LAYERS.index(layer)
            if is_above or target in UNKNOWN_TO.get(layer, ()):
                yield f"{crate}: {layer} must not import {target}"


if __name__ == "__main__":
    faults = [*layer_faults(Path("src"))]
    faults += (cycle for crate in CRATES for cycle in cycles(Path(crate)))
    sys.exit("\n".join(faults) or None)
