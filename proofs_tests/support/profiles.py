"""What differs between `make test` and `make test-long`."""

import os

PROFILE = os.environ.get("HYPOTHESIS_PROFILE", "quick")
LONG = PROFILE == "long"
