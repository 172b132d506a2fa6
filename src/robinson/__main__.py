"""``python -m robinson``."""

import sys

from robinson.cli import main

if __name__ == "__main__":
    sys.exit(main())
