"""Shapes for a block's tree. Each gives every symbol a code, and none starts another."""

from collections import Counter

from .dice import Dice

Codes = dict[int, tuple[int, ...]]


def huffman(counts: Counter[int], arity: int) -> Codes:
    trees: list[tuple[int, Codes]] = [(counts[s], {s: ()}) for s in sorted(counts)]
    # The first merge takes just so many trees that all later ones are full.
    take = 2 + (len(trees) - 2) % (arity - 1)
    while True:
        trees.sort(key=lambda tree: tree[0])
        parts, trees = trees[:take], trees[take:]
        codes = {s: (v, *code) for v, (_, part) in enumerate(parts) for s, code in part.items()}
        if not trees:
            return codes
        trees.append((sum(weight for weight, _ in parts), codes))
        take = arity


def divide(symbols: list[int], arity: int, room: int, shape: str, dice: Dice) -> Codes:
    """Codes of at most `room` digits, by dividing the symbols among the digits again and again."""
    capacity = arity ** (room - 1)
    parts: list[list[int]] = [[] for _ in range(arity)]
    digits = dice.shuffled(range(arity))
    for i, s in enumerate(symbols):
        free = [v for v in digits if len(parts[v]) < capacity]
        if shape == "balanced":
            v = i % arity
        elif shape == "comb":
            v = free[i] if i < len(free) - 1 else free[-1]
        elif shape == "unary-top":
            v = free[0]
        else:
            v = dice.pick(free[:2] if shape == "two-digits" else free)
        parts[v].append(s)
    codes: Codes = {}
    for v, part in enumerate(parts):
        goes_on = shape == "deepest" or (shape == "chains" and dice.below(3) > 0)
        if len(part) == 1 and not (goes_on and room > 1):
            codes[part[0]] = (v,)
        elif part:
            below = divide(part, arity, room - 1, shape, dice)
            codes |= {s: (v, *code) for s, code in below.items()}
    return codes


def make_codes(block: list[int], arity: int, most: int, shape: str, dice: Dice) -> Codes:
    counts = Counter(block)
    if shape == "huffman":
        codes = huffman(counts, arity)
        if all(len(code) <= most for code in codes.values()):
            return codes
        shape = "balanced"
    return divide(sorted(counts), arity, most, shape, dice)
