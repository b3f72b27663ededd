"""An Elias-Fano sequence of one block, and the levels."""

from reader.fields import low_bits
from reader.index import Index
from reader.vectors import ones_in

from .common import bits, spaced, suffix_array, table


def elias_fano(index: Index, j: int) -> list[str]:
    assert index.line_starts
    sequence = index.line_starts.values
    m, entry = len(sequence), sequence.directory[0]
    base, start, split = low_bits(entry, 64), low_bits(entry >> 64, 48), entry >> 112
    low_word, high_word = sequence.payload
    values = [sequence[i] for i in range(m)]
    lows = [low_bits(low_word >> (i * split), split) for i in range(m)]
    ones = ones_in(high_word)
    parts = table(
        ("j", *range(m)),
        ("value", *values),
        ("value - base", *(value - base for value in values)),
        ("low bits", *lows),
        ("high part", *(one - i for i, one in enumerate(ones))),
        ("its one, at high part + j", *ones),
    )
    return [
        f"size = {sequence.payload.length}, base = {base}, start = {start}, l = {split}\n\n{parts}",
        table(
            ("lows", f"{low_word:#06x}", spaced(bits(low, split) for low in lows)),
            ("highs", f"{high_word:#06x}", bits(high_word, high_word.bit_length())),
            left=(0, 2),
        ),
        f"select(1, {j}) = {ones[j]}\n"
        f"value {j} = {base} + ({ones[j]} - {j})·2^{split} + {lows[j]} = {values[j]}",
    ]


def figures(index: Index, row: int) -> list[str]:
    assert index.samples
    sa, last = suffix_array(index), len(index.levels)
    rows: list[tuple[object, ...]] = [("i", *range(index.n))]
    for k, level in enumerate(index.levels):
        even, places = level.even, range(level.size)
        rows += [
            (),
            (f"SA_{k}", *(p >> k for p in sa if p % 2**k == 0)),
            (f"B_{k}", *map(even.get, places)),
            (f"L_{k}", *("" if even.get(i) else level.ranks[i - even.rank(i)] for i in places)),
            (f"next_{k}", *map(level.next, places)),
        ]
    rows += [(), (f"SA_{last}", *index.samples.values)]
    return [table(*rows), lookup(index, row)]


def lookup(index: Index, row: int) -> str:
    assert index.samples
    lines, way = [], [row]
    for k, level in enumerate(index.levels):
        i, rank = way[-1], level.even.rank(way[-1])
        how = f"rank(1, {i})"
        if not level.even.get(i):
            size = level.next_size
            how = f"L_{k}[{i} - {rank}] mod {size} = {level.ranks[i - rank]} mod {size}"
        way.append(level.next(i))
        lines.append(f"B_{k}[{i}] = {level.even.get(i)}, so next_{k}({i}) = {how} = {way[-1]}")
    value = index.samples.values[way[-1]]
    lines.append(f"SA_{len(index.levels)}[{way[-1]}] = {value}, a sample")
    for k, level in reversed(list(enumerate(index.levels))):
        odd = 1 - level.even.get(way[k])
        lines.append(f"SA_{k}[{way[k]}] = 2·{value} - {odd} = {2 * value - odd}")
        value = 2 * value - odd
    assert value == index.lookup(row)
    return "\n".join(lines)
