"""Answer the conformance suite's requests with the reference reader.

Errors are explained on standard error, with their rule, section and offset.
"""

import sys

from reader.protocol import serve

if __name__ == "__main__":
    serve(sys.stdin.buffer, sys.stdout, sys.stderr)
