"""Validates a graph against a ShEx schema and a shape map, with PyShEx.

Usage: validate.py GRAPH.nt SHAPES.shex TYPING
"""

import re
import sys
from pathlib import Path

from pyshex import ShExEvaluator
from rdflib import Graph, URIRef


def main(graph: str, shapes: str, typing: str) -> int:
    """Prints the pairs of the shape map that do not hold."""
    # A parser renames blank nodes, so they are validated through the nodes that lead to them.
    pairs = re.findall(r"^<(.*)>@<(.*)>,?$", Path(typing).read_text(encoding="utf-8"), re.MULTILINE)
    evaluator = ShExEvaluator(Graph().parse(graph), Path(shapes).read_text(encoding="utf-8"))
    failures = [
        f"<{node}> does not conform to <{shape}>"
        for node, shape in pairs
        if not evaluator.evaluate(focus=URIRef(node), start=URIRef(shape))[0].result
    ]
    print("\n".join(failures) or "valid")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
