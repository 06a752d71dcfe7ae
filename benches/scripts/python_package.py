"""Times one use of a Python reasoner, and prints the seconds and the number of triples.

Usage: python_package.py WORK FILE...
"""

import random
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def between_graphs(reasoner: str, files: list[str]) -> None:
    """From an rdflib graph to an rdflib graph. Parsing is left out."""
    import rdflib

    graph = rdflib.Graph()
    for file in files:
        graph.parse(file)

    def by_rdfhom() -> rdflib.Graph:
        import rdfhom

        return rdfhom.Store(graph, regime="owl-rl").to_rdflib()

    def by_owlrl() -> rdflib.Graph:
        import owlrl

        owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
        return graph

    def by_reasonable() -> rdflib.Graph:
        import reasonable

        peer = reasonable.PyReasoner()
        peer.from_graph(graph)
        closure = rdflib.Graph()
        closure += peer.reason()
        return closure

    works = {"rdfhom": by_rdfhom, "owlrl": by_owlrl, "reasonable": by_reasonable}
    seconds, closure = timed(works[reasoner])
    print(seconds, len(closure))


def changes(file: str) -> None:
    """The time to load, and the median times to remove and to add 100 triples later on."""
    import rdfhom

    loading, store = timed(lambda: rdfhom.Store(file, regime="owl-rl"))
    with open(file) as lines:
        facts = [line for line in lines if "/owl#" not in line and "_:" not in line]
    facts = [line for line in facts if "/rdf-schema#" not in line]
    removals, additions = [], []
    for seed in range(10):
        triples = list(rdfhom.Graph(data="".join(random.Random(seed).sample(facts, 100))))
        removals.append(timed(lambda: store.remove(triples))[0])  # noqa: B023
        additions.append(timed(lambda: store.add(triples))[0])  # noqa: B023
    print(loading, statistics.median(removals[1:]), statistics.median(additions[1:]))


def main() -> None:
    work, *files = sys.argv[1:]
    if work == "changes":
        changes(files[0])
    elif work in ("saturate", "store"):
        import rdfhom

        closure = rdfhom.saturate if work == "saturate" else rdfhom.Store
        closure(files[0], regime="owl-rl").serialize(files[1])
    else:
        between_graphs(work, files)


if __name__ == "__main__":
    main()
