"""`python -m evsi_ps`, for when the `evsi-ps` script is not on the PATH."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
