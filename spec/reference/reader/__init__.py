"""A slow, plain reader of the bwix index format. Names and formulas are those of format.md."""
