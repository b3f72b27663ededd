"""A slow, plain reader of the bwix index format. Names and formulas are the specification's."""
