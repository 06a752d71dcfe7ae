"""Prints the seconds that Oxigraph takes for some queries on a loaded graph, and their rows."""

import sys
import time
from pathlib import Path

from pyoxigraph import QueryResultsFormat, QuerySolutions, RdfFormat, Store


def run(store: Store, queries: list[str]) -> tuple[float, int]:
    """Answers each query as TSV, and returns the time and the rows in all."""
    start, rows = time.perf_counter(), 0
    for query in queries:
        solutions = store.query(query)
        assert isinstance(solutions, QuerySolutions)
        rows += (solutions.serialize(format=QueryResultsFormat.TSV) or b"").count(b"\n") - 1
    return time.perf_counter() - start, rows


def main(graph: str, *paths: str) -> None:
    store = Store()
    store.bulk_load(path=graph, format=RdfFormat.N_TRIPLES)
    queries = [Path(path).read_text(encoding="utf-8") for path in paths]
    print(*sorted(run(store, queries) for _ in range(3))[1], file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
