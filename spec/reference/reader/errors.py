"""The one exception that the reader raises, and the class of each rule."""

CLASS_OF_RULE = {
    "C1": "not-an-index",
    "C2": "unsupported-version",
    "C4": "checksum",
    "C6": "truncated",
    "C10": "unsupported-section",
    "C11": "checksum",
    "Q1": "not-an-index",
    "Q3": "checksum",
}


class ReadError(Exception):
    """A refusal of class `kind`. `rule` is the broken rule, if that is known."""

    def __init__(self, kind: str, message: str, rule: str | None = None) -> None:
        super().__init__(message)
        self.kind = kind
        self.rule = rule


def require(holds: bool, rule: str, section: str, offset: int, problem: str) -> None:
    """Every check of a rule goes through here. `offset` counts from the start of the file."""
    if not holds:
        message = f"rule {rule}, {section}, offset {offset:#x}: {problem}"
        raise ReadError(CLASS_OF_RULE.get(rule, "invalid"), message, rule)


def astray(section: str, offset: int, problem: str) -> ReadError:
    """A query met something impossible. Only a verifier can tell which rule is to blame."""
    return ReadError("invalid", f"{section}, offset {offset:#x}: {problem}")
