"""The choices that the format leaves to a writer."""

from dataclasses import dataclass

from .model import Table


@dataclass(frozen=True)
class Tokens:
    """TEXT in form 0."""

    shift: int = 4
    segment_blocks: int = 2
    lengths: tuple[int, ...] = (3, 1, 5, 2)  # of the tokens in turn, where the block has room
    terminators: bytes = b"\0"  # what stands for them, in turn
    overlap: bool = False  # of strings, wherever they can
    entry_each: bool = False  # an entry for each token, even for equal ones
    unused_entries: int = 0  # in each segment, before the others
    unused_bytes: int = 0  # likewise


@dataclass(frozen=True)
class Bases:
    """TEXT in form 1."""

    letters: bytes = b"ACGT"
    terminators: bytes = b"\0"
    letters_in_runs: bool = False  # runs even where digits would do
    longest_run: int = 4096


@dataclass(frozen=True)
class Buckets:
    """A bucketed list."""

    shift: int = 4
    bits: int = 16


@dataclass(frozen=True)
class Runs:
    """BWTR. Its `shift` is that of the style."""

    starts: Buckets = Buckets()
    longest: int = 2**16  # a run with more rows is cut
    w: int = 0  # 0 for the least that will do


@dataclass(frozen=True)
class Phi:
    """PHIS. Its `rate` is that of the style."""

    stride: int = 0  # 0 for the rate
    extra: str = "none"  # marks that the stride does not ask for; see `marked_rows`
    marks: Buckets = Buckets()
    starts: Buckets = Buckets()
    jumps: str = "all"  # see `pieces`
    longest: int = 2**40  # a piece with more positions is cut


@dataclass(frozen=True)
class Units:
    """DOCA."""

    shift: int = 40
    name: bytes = b""  # of the field whose groups are the units; empty for passages


@dataclass(frozen=True)
class Variants:
    """ORIG."""

    backwards: bool = False
    one_each: bool = False  # a variant for each edit, even for equal ones
    unused: int = 0  # before the others, as far as the layout rule allows
    number_bytes: int = 1  # the least in a number of the stream


@dataclass(frozen=True)
class Leaves:
    """A string list."""

    entries: tuple[int, ...] = (8,)  # in each leaf, in turn
    sharing: str = "most"  # or none, or any
    varint_bytes: tuple[int, ...] = (1,)  # the least in each, in turn


@dataclass(frozen=True)
class Separators:
    """SEPS and RANK."""

    blocks: tuple[tuple[int, int], ...] = ((0, 2**16),)  # `first` and `len`, as far as they fit
    depth: int = 1  # both ends of each piece of the text up to this length are entries
    count: int = 30  # of further entries, from pieces that are drawn at random
    longest: int = 5  # of those pieces
    any_hints: bool = False  # a `block` drawn at random, even where one holds the row
    leaves: Leaves = Leaves()
    varint_bytes: tuple[int, ...] = (1,)  # in the blocks


@dataclass(frozen=True)
class Pages:
    """TXTP."""

    positions: tuple[int, ...] = ()  # in the first pages, as far as they fit
    parse: str = "near"  # see `compress`
    labels: str = "own"  # or none, or any
    terminators: bytes = b"\0"
    varint_bytes: tuple[int, ...] = (1,)
    edits: tuple[bool, ...] = (True,)  # for the pages in turn: whether to repeat them, if allowed
    seams: str = "anywhere"  # see `seams_of`


@dataclass(frozen=True)
class Titles:
    """TITL."""

    k: int = 3
    leaves: Leaves = Leaves()


@dataclass(frozen=True)
class Reversed:
    """The BWT of the reversed text, and REVI. The other choices are those of the style."""

    tag: str = "REVF"
    shift: int = 0
    main: tuple[int, ...] | None = None
    rate: int = 16


@dataclass(frozen=True)
class Style:
    encoding: str = "BWTF"
    shift: int = 0
    shape: str = "huffman"  # see shapes.py
    chunks: str = "smallest"  # see `choose_form`
    split: str = "usual"  # see `choose_split`
    main: tuple[int, ...] | None = None  # by default the most frequent symbols
    flag_every_line: bool = False
    runs: Runs = Runs()
    phi: Phi = Phi()
    rate: int = 4  # 0 for no samples
    levels: int = 0  # if not 0, this sets the rate
    inverse_rate: int = 16
    kmer: int = 0
    kmer_symbols: tuple[int, ...] = (1, 2, 3, 4)
    grams: tuple[int, ...] = ()
    slots: int = 61
    lines: bool = False  # LINE, or OLIN for a text with a folding
    line_samples: bool = False  # LINS
    lcp: bool = False  # PLCP and TREE
    bases: str = "usual"  # see `choose_bases`
    entry_size: int = 2
    wide: str = "needed"  # or all, odd, or none, which may break X2
    places: str = "in-order"  # or reversed, gaps or shared; see `arrange`
    psi_rate: int = 0  # 0 for no PSIS
    stored: Tokens | Bases | None = None  # TEXT
    fields: Table | None = None  # FLDS
    long_value: bool = False  # in a random file's FLDS, so that later cells start past 2^16
    units: Units | None = None  # DOCA
    fold_name: bytes = b"made up"
    variants: Variants = Variants()
    separators: Separators | None = None  # SEPS and RANK
    pages: Pages | None = None  # TXTP
    titles: Titles | None = None  # TITL
    reversed: Reversed | None = None
    metadata: tuple[tuple[bytes, bytes], ...] | None = None
    noise: bool = False  # fill all that a reader must ignore
    tree_fault: str = ""  # makes the file invalid; see bwt.py

    @property
    def has_lines(self) -> bool:
        return self.lines or self.line_samples

    @property
    def has_text(self) -> bool:
        return bool(self.stored or self.pages)

    @property
    def only_counts(self) -> bool:
        return self.encoding == "BWTR" and not self.rate
