"""A solver for MiniZinc that only repeats the solution in the file that is its first argument."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.stdout.buffer.write(Path(sys.argv[1]).read_bytes())
