"""Puts a file's requests to the reader, and judges the answers."""

from collections import Counter
from collections.abc import Iterator

from expected import verb_of

from .cases import ANY_ERROR, Case
from .levels import Level
from .process import Failure, Reader, shorten

QUERIES_OF_EACH_KIND = 6  # sent to an invalid file
# But all of these, if it has their sections.
ALWAYS_SENT = ("line", "lcp", "ancestor", "field", "by-document", "by-field")
# Without the rules of a set, a count could come out too low.
ON_OPENING = {f"C{number}" for number in range(1, 11)} | {f"Q{number}" for number in range(1, 9)}


def mismatch(request: str, expected: str, answer: str) -> Failure:
    return Failure(f"{shorten(request)}: expected `{shorten(expected)}`, got `{shorten(answer)}`")


class Judge:
    def __init__(self, reader: Reader, level: Level) -> None:
        self.reader = reader
        self.level = level

    def test(self, case: Case) -> bool:
        """Raises `Failure`, or else tells whether the file has passed: it was skipped if not."""
        if case.path.is_dir() and not self.level.has("sets"):
            return False
        may_refuse = self.level.may_refuse(case.path)
        # Damage is found by the checksums, even in a section that the reader skips.
        may_overlook = case.error == "invalid" and self.level.may_overlook(case.path)
        if (case.error and may_refuse) or may_overlook:
            return False
        skipped = self.reader.skipped.total()
        answer = self.given("open", self.reader.open(case.path))
        # A reader that knows no BWT in a file finds C14 broken, if that BWT is not required.
        refusals = ("error unsupported-section", "error invalid")
        if answer == "unsupported" or (may_refuse and answer.startswith(refusals)):
            return False
        if case.error:
            self.test_invalid(case, answer)
        else:
            self.test_valid(case, answer)
        return self.reader.skipped.total() == skipped

    def given(self, request: str, answer: str) -> str:
        if answer == "unsupported" and self.level.name:
            raise Failure(f"`{verb_of(request)}` is unsupported, and is part of the level")
        return answer

    def ask(self, request: str) -> str:
        return self.given(request, self.reader.ask(request))

    def requests(self, case: Case) -> Iterator[tuple[str, str]]:
        return (pair for pair in case.answers().items() if self.level.asks(verb_of(pair[0])))

    def test_valid(self, case: Case, opening: str) -> None:
        if opening != "ok":
            raise mismatch("open", "ok", opening)
        last = [("verify", "ok")] if case.verify and self.level.asks("verify") else []
        for request, expected in (*self.requests(case), *last):
            answer = self.ask(request)
            if answer not in (expected, "unsupported"):
                raise mismatch(request, expected, answer)

    def test_invalid(self, case: Case, opening: str) -> None:
        request, answer = "open", opening
        if answer == "ok" and not ON_OPENING.intersection(case.rules[:1]):
            # The queries come first, since `verify` could leave a reader warned.
            self.query_invalid(case)
            if not self.level.asks("verify"):
                return
            request, answer = "verify", self.ask("verify")
        if answer == "unsupported" or (case.error == ANY_ERROR and answer.startswith("error ")):
            return
        error = f"error {case.error}"
        if answer != error and answer not in (f"{error} {rule}" for rule in case.rules):
            raise mismatch(request, f"{error} {' or '.join(case.rules)}".rstrip(), answer)

    def query_invalid(self, case: Case) -> None:
        sent: Counter[str] = Counter()
        always = (*ALWAYS_SENT, "extract") if case.stored else ALWAYS_SENT
        for request, expected in self.requests(case):
            sent[verb_of(request)] += 1
            if case.error in ("checksum", ANY_ERROR):
                answer = self.ask(request)
                if answer not in (expected, "unsupported") and not answer.startswith("error "):
                    raise mismatch(request, f"{shorten(expected)}` or an `error", answer)
            elif sent[verb_of(request)] <= QUERIES_OF_EACH_KIND or verb_of(request) in always:
                self.ask(request)
        # A file that breaks U1 has no answers on fields, but a reader may have opened it.
        for request in filter(self.level.asks, ("metadata", "fields")):
            self.ask(request)
