"""Gets the named emulators ready, where the progress shows and sudo can ask.

One that this machine cannot run is reported, and its tests then skip. In CI that is a failure.
"""

import os
import sys

from geofix_host.emulators.table import EMULATORS

if __name__ == "__main__":
    reasons = {port: EMULATORS[port].why_missing() for port in sys.argv[1:]}
    for port, reason in reasons.items():
        if reason:
            print(f"{port} is not available: {reason}", file=sys.stderr)
    sys.exit(1 if any(reasons.values()) and os.environ.get("CI") else 0)
