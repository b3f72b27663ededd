"""What all figures use: tables, and the model's arrays in print."""

from collections.abc import Iterable

from reader.index import Index


def table(*rows: Iterable[object], left: tuple[int, ...] = (0,), gap: int = 2) -> str:
    """The columns in `left` are set to the left, and the others to the right."""
    cells = [list(map(str, row)) for row in rows]
    widths = [max(len(row[c]) for row in cells if c < len(row)) for c in range(len(cells[0]))]
    set_rows = (
        (
            cell.ljust(widths[c]) if c in left else cell.rjust(widths[c])
            for c, cell in enumerate(row)
        )
        for row in cells
    )
    return "\n".join((" " * gap).join(row).rstrip() for row in set_rows)


def spaced(values: Iterable[object]) -> str:
    return " ".join(map(str, values))


def bits(value: int, count: int) -> str:
    """The least significant first."""
    return "".join(str(value >> i & 1) for i in range(count))


def letters(index: Index) -> str:
    """Of each symbol."""
    return "$" + index.alphabet.bytes.decode()


def bwt(index: Index) -> str:
    return "".join(letters(index)[index.bwt.access(i)[0]] for i in range(index.n))


def suffix_array(index: Index) -> list[int]:
    return [index.lookup(i) for i in range(index.n)]


def suffix(index: Index, row: int) -> str:
    return index.extract(0, index.lookup(row), index.length(0)).decode() + "$"
