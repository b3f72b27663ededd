"""The requests `by-document` and `by-field`, and their answers from a scan of the documents."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from expected import verb_of

# A reader may look up each match, so the patterns are limited by their matches.
FEW_MATCHES = 12
FEW_ROWS = 40  # a text with no more is always asked for the empty pattern
MOST_MATCHES = 1500  # with DOCA
UNLISTED = b"unlisted".hex()


def matches(body: bytes, pattern: bytes) -> int:
    """Unlike `bytes.count`, this counts the matches that overlap."""
    count, at = 0, body.find(pattern)
    while at >= 0:
        count, at = count + 1, body.find(pattern, at + 1)
    return count


def pairs(counts: dict[str, int]) -> str:
    return " ".join(["ok", *(f"{key}:{count}" for key, count in counts.items() if count)])


@dataclass(frozen=True)
class Tallies:
    """Patterns, names and values are words of the protocol."""

    indexed: tuple[bytes, ...]
    fold: Callable[[str], bytes]  # gives a pattern as the indexed text would have it
    known: dict[str, str]  # the file's other answers, which have its patterns and its fields
    doca: tuple[str, ...]  # the `name` of each DOCA in the file or the set
    samples: bool = True

    def scan(self, word: str) -> list[int]:
        """The number of matches in each document."""
        pattern = self.fold(word)
        return [matches(body, pattern) for body in self.indexed]

    def patterns(self) -> tuple[list[str], list[str]]:
        """A few for every file, and more for one with DOCA."""
        answered = (request for request, answer in self.known.items() if verb_of(answer) == "ok")
        asked = (request for request in answered if verb_of(request) == "count")
        counts = {request.split()[1]: int(self.known[request].split()[1]) for request in asked}
        rare = [word for word, count in counts.items() if 0 < count <= FEW_MATCHES]
        few = sorted(rare, key=lambda word: (self.scan(word).count(0), -counts[word]))[:1]
        few += [word for word, count in counts.items() if count == 0][:1]
        few += ["-"] * (counts["-"] <= FEW_ROWS)
        if not self.doca:
            return few, []
        located = [word for word in counts if f"locate {word}" in self.known]
        frequent = [word for word, count in counts.items() if count <= MOST_MATCHES]
        return few, located + sorted(frequent, key=counts.__getitem__)[-2:]

    def columns(self) -> Iterator[tuple[str, list[str]]]:
        """Some names, each with the value of every document, where `known` has all of those."""
        listed = self.known.get("fields", "ok").split()[1:]
        for name in dict.fromkeys((*self.doca, *listed[:1], *listed[-1:], UNLISTED)):
            requests = [f"field {d} {name}" for d in range(len(self.indexed))]
            if name not in listed:
                yield name, ["-"] * len(requests)
            elif all(request in self.known for request in requests):
                yield name, [self.known[request].split()[1] for request in requests]

    def answers(self) -> dict[str, str]:
        few, more = self.patterns()
        columns = dict(self.columns())
        # The further patterns go with the names that DOCA serves. Passages serve any name.
        served = [name for name in self.doca if name != "-"]
        if "-" in self.doca:
            served += [name for name in columns if name != "-"][:1]
        answers = {}
        for word in dict.fromkeys((*few, *more)):
            counts = self.scan(word)
            answers[f"by-document {word}"] = pairs({str(d): c for d, c in enumerate(counts)})
            for name, values in columns.items():
                if word in few or name in served:
                    groups = dict.fromkeys(values, 0)
                    for value, count in zip(values, counts, strict=True):
                        groups[value] += count
                    answers[f"by-field {name} {word}"] = pairs(groups)
        return answers if self.samples else dict.fromkeys(answers, "error missing-section")
