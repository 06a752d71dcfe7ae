"""Prints the seconds and the rows of each of some queries on a loaded graph, for one peer."""

import json
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path

import pyoxigraph
import sparq

# The process is ended once a query has taken this many seconds.
PATIENCE = 20

# A peer answers a query as text. What counts the rows in that is not timed.
Peer = tuple[Callable[[str], str | bytes], Callable[[str | bytes], int]]


def load_oxigraph(path: str) -> Peer:
    store = pyoxigraph.Store()
    store.bulk_load(path=path, format=pyoxigraph.RdfFormat.N_TRIPLES)

    def answer(query: str) -> bytes:
        solutions = store.query(query)
        assert isinstance(solutions, pyoxigraph.QuerySolutions)
        return solutions.serialize(format=pyoxigraph.QueryResultsFormat.TSV) or b""

    return answer, lambda text: len(text.splitlines()) - 1


def load_sparq(path: str) -> Peer:
    graph = sparq.Graph.load(path, "ntriples")
    return graph.query_json, lambda text: len(json.loads(text)["results"]["bindings"])


def main(peer: str, graph: str, *paths: str) -> None:
    answer, count = {"Oxigraph": load_oxigraph, "sparq": load_sparq}[peer](graph)
    for path in paths:
        query = Path(path).read_text(encoding="utf-8")
        times = []
        for _ in range(3):
            signal.alarm(PATIENCE)
            start = time.perf_counter()
            text = answer(query)
            times.append(time.perf_counter() - start)
        print(sorted(times)[1], count(text), file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
