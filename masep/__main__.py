"""``python -m masep`` is the ``masep`` command."""

import sys

from masep._cli import main

if __name__ == "__main__":
    sys.exit(main())
