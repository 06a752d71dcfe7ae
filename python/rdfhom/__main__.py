"""The `rdfhom` command."""

import signal
import sys

from rdfhom import _native


def main() -> int:
    """Run the command with the arguments of this process, and return its exit status."""
    # The command has a handler of its own, which removes unfinished files.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["rdfhom", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
