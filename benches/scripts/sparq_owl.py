"""Loads Turtle or N-Triples files into sparq, and computes their OWL closure."""

import sys
from pathlib import Path

from sparq import Graph


def main(*files: str) -> None:
    if len(files) == 1:
        graph = Graph.load(files[0])
    else:
        graph = Graph.load("\n".join(Path(file).read_text() for file in files), "turtle")
    graph.reason("owl")


if __name__ == "__main__":
    main(*sys.argv[1:])
