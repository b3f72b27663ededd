"""A plan for a random file or set: all its choices, which can be made simpler one by one."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

from . import entries
from .cases import Recipe, valid
from .copies import Copies
from .dice import Dice
from .folding import Folding
from .layout import Draft, Section, octets
from .model import Table, Text
from .sets import Files, ValidSet, numbered
from .style import Style

Documents = tuple[tuple[bytes, bytes], ...]
# Every reader knows these, so their flag may be either.
FIRST_TAGS = b"ALPH DOCS BWTD BWTF BWTS SAMP MARK LEVL INVS KMER GRAM CASE LINE PLCP TREE PSIS META"


@dataclass(frozen=True)
class Container:
    """An edit that lays the sections out in another way."""

    order: str = ""  # the seed of a shuffle
    unknown: tuple[bytes, ...] = ()  # tags of sections to add
    flipped_flags: bool = False
    gap: int = 0  # in lines, before each section
    tail: int = 0  # likewise, after the last
    copies: Copies | None = None

    def __call__(self, draft: Draft) -> None:
        for section in draft.sections:
            section.flags ^= self.flipped_flags and section.tag in FIRST_TAGS.split()
            section.gap = 64 * self.gap
        for number, tag in enumerate(self.unknown, 1):
            draft.sections.append(Section(tag, {"data": octets(tag * number)}, number))
        if self.order:
            draft.sections = Dice(self.order).shuffled(draft.sections)
        draft.tail += 64 * self.tail
        if self.copies:
            self.copies(draft)


@dataclass(frozen=True)
class Shard:
    documents: Documents
    style: Style  # it is fitted to the documents when the file is made
    container: Container = Container()


@dataclass(frozen=True)
class Damage:
    kind: str  # flip, overwrite, cut or append
    place: float  # from 0 to below 1
    length: int

    def done_to(self, files: Files) -> Files:
        # Near a byte that is not 0, since most others are padding, which no query reads.
        places = [(name, at) for name in files for at, byte in enumerate(files[name]) if byte]
        name, at = places[int(self.place * len(places))]
        return files | {name: self._changed(files[name], max(0, at - self.length % 3))}

    def _changed(self, data: bytes, at: int) -> bytes:
        if self.kind == "cut":
            return data[:at]
        if self.kind == "append":
            return data + bytes(self.length)
        old = data[at : at + self.length]
        # Zeros over zeros would be no damage.
        is_zeroed = self.kind == "overwrite" and any(old)
        new = bytes(len(old)) if is_zeroed else bytes([old[0] ^ 1 << self.length % 8])
        return data[:at] + new + data[at + len(new) :]


@dataclass(frozen=True)
class Plan:
    shards: tuple[Shard, ...]
    is_set: bool
    folded: bool
    damage: Damage | None
    folding: Folding | None = None

    def text_of(self, documents: Documents) -> Text:
        return Text("random", documents, self.folded, folding=self.folding)

    def text(self) -> Text:
        return self.text_of(sum((shard.documents for shard in self.shards), ()))

    def recipes(self) -> list[Recipe]:
        texts = [self.text_of(shard.documents) for shard in self.shards]
        return [
            Recipe(text, fitted(shard.style, text), (shard.container,))
            for shard, text in zip(self.shards, texts, strict=True)
        ]

    def make(self) -> tuple[Files, dict[str, object]]:
        """The files, of which a lone one has the empty name, and their entry for a manifest."""
        recipes = self.recipes()
        if self.is_set:
            files = numbered(*(make() for make in recipes))
            entry = entries.set_entry(ValidSet("random", self.text(), recipes, files))
        else:
            files = {"": recipes[0]()}
            entry = entries.file_entry(valid("random", recipes[0].text, recipes[0].style))
        return self.damage.done_to(files) if self.damage else files, entry

    def describe(self) -> str:
        lines = [f"folded: {self.folded}", f"folding: {self.folding}", f"damage: {self.damage}"]
        for shard, recipe in zip(self.shards, self.recipes(), strict=True):
            lines.append(f"file of {shard.documents}")
            for choices in (recipe.style, shard.container):
                lines += [f"    {name}: {getattr(choices, name)}" for name in unusual(choices)]
        return "\n".join(lines)


def draw_title(dice: Dice, text: Text) -> bytes:
    """Letters in both cases, and then a piece of a document, which a folding may change."""
    _, body = dice.pick(text.documents)
    piece = body[dice.below(len(body)) :][: dice.pick((0, 3, 12, 12, 300))]
    return dice.string(b"aAzZ`{", dice.below(3)) + piece


def fitted_shift(tag: str, shift: int) -> int:
    return min(shift, 8) if tag in ("BWTD", "BWTF", "REVD", "REVF") else shift


def fitted_main(main: tuple[int, ...] | None, sigma: int) -> tuple[int, ...] | None:
    return main and tuple(s if s <= sigma else 0 for s in main)


def fitted(style: Style, text: Text) -> Style:
    """The style without the choices that the text, or another choice, rules out."""
    sigma = len(text.letters)
    shift, main = fitted_shift(style.encoding, style.shift), fitted_main(style.main, sigma)
    style = replace(style, shift=shift, main=main)
    if style.encoding == "BWTR":
        rate = max(style.rate, 1)
        phi = replace(style.phi, stride=style.phi.stride // rate * rate)
        style = replace(style, levels=0, lcp=False, phi=phi)
    if not (style.rate or style.levels):
        style = replace(style, lines=False, line_samples=False, lcp=False, stored=None, units=None)
    if style.stored or not (style.rate or style.levels) or not text.n:
        style = replace(style, pages=None)
    if not text.n:
        style = replace(style, separators=None)
    if text.folding:
        style = replace(style, lines=style.has_lines, line_samples=False)
    if style.encoding == "BWTR" or not (style.rate or style.levels):
        style = replace(style, reversed=None)
    if own := style.reversed:
        shift, main = fitted_shift(own.tag, own.shift), fitted_main(own.main, sigma)
        style = replace(style, reversed=replace(own, shift=shift, main=main))
    if style.kmer_symbols[-1] > sigma or 4**style.kmer > text.n:
        style = replace(style, kmer=0)
    # These splits need values that can be lifted, as only those of levels can.
    if style.split == "six-words" and (style.lines or text.folded):
        style = replace(style, split="usual")
    if style.fields:
        names, dice = style.fields.names, Dice("values")
        rows = [
            tuple(dice.string(b"\0a\xff", dice.below(4)) for _ in names) for _ in text.documents
        ]
        if names[-1] == b"title":
            rows = [(*row[:-1], draw_title(dice, text)) for row in rows]
        if rows and style.long_value:
            rows[0] = (b"v" * 2**16, *rows[0][1:])
        style = replace(style, fields=Table(names, tuple(rows)))
    return style


def unusual(choices: Style | Container) -> list[str]:
    """The names of the choices that are not their defaults."""
    return [one.name for one in fields(choices) if getattr(choices, one.name) != one.default]


def without_parts(length: int) -> Iterator[tuple[int, int]]:
    """Ranges to leave out of a sequence: halves, then quarters, then eighths."""
    for size in sorted({-(-length // parts) for parts in (2, 4, 8)} - {0}, reverse=True):
        yield from ((start, start + size) for start in range(0, length, size))


def simpler_shards(shard: Shard) -> Iterator[Shard]:
    documents = shard.documents
    for start, end in without_parts(len(documents)):
        yield replace(shard, documents=documents[:start] + documents[end:])
    for name in unusual(shard.style):
        yield replace(shard, style=replace(shard.style, **{name: getattr(Style, name)}))
    for name in unusual(shard.container):
        yield replace(shard, container=replace(shard.container, **{name: getattr(Container, name)}))
    for d, (own, body) in enumerate(documents):
        shorter = [(own, body[:start] + body[end:]) for start, end in without_parts(len(body))]
        for document in shorter + [(b"", body)] * bool(own):
            yield replace(shard, documents=(*documents[:d], document, *documents[d + 1 :]))


def simpler(plan: Plan) -> Iterator[Plan]:
    """Plans that are each one step simpler, the boldest first."""
    shards = plan.shards
    if plan.damage:
        yield replace(plan, damage=None)
    if plan.is_set and len(shards) == 1:
        yield replace(plan, is_set=False)
    for k in range(len(shards)) if len(shards) > 1 else ():
        yield replace(plan, shards=shards[:k] + shards[k + 1 :])
    if plan.folded:
        yield replace(plan, folded=False)
    if folding := plan.folding:
        yield replace(plan, folding=None)
        for start, end in without_parts(len(folding.mappings)):
            mappings = folding.mappings[:start] + folding.mappings[end:]
            yield replace(plan, folding=replace(folding, mappings=mappings))
        for start, end in without_parts(len(folding.pairs)):
            pairs = folding.pairs[:start] + folding.pairs[end:]
            yield replace(plan, folding=replace(folding, pairs=pairs))
    for k, shard in enumerate(shards):
        for other in simpler_shards(shard):
            yield replace(plan, shards=(*shards[:k], other, *shards[k + 1 :]))
