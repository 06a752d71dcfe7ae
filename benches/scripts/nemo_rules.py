"""Runs a Nemo program to its fixpoint."""

import sys

from nmo_python import NemoEngine, load_file


def main(program: str) -> None:
    NemoEngine(load_file(program)).reason()


if __name__ == "__main__":
    main(*sys.argv[1:])
