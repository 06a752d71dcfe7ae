"""Writes the rhodf closure of an N-Triples file with DuckDB.

It is meant to be quick: it checks no syntax, and assumes that the data never extends the schema.
"""

import sys

import duckdb

RDFS = "http://www.w3.org/2000/01/rdf-schema#"
TYPE = "'<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>'"
# No field has this character, so each line is one field.
PLAIN_LINES = "delim '\x1f', quote '', escape '', header false"


def rdfs(name: str) -> str:
    return f"'<{RDFS}{name}>'"


def close_hierarchy(table: str, predicate: str) -> str:
    return f"""
        CREATE TABLE {table} AS
        WITH RECURSIVE
            edge AS MATERIALIZED (SELECT s, o FROM stated WHERE p = {predicate}),
            path(low, high) AS (
                FROM edge UNION SELECT low, edge.o FROM path JOIN edge ON edge.s = high
            )
        FROM path
    """


def close_signature(table: str, predicate: str) -> str:
    """Each property with every class that it gives to one of its ends."""
    return f"""
        CREATE TABLE {table} AS
        WITH
            own AS (SELECT s AS property, o AS class FROM stated WHERE p = {predicate}),
            inherited AS (
                FROM own UNION SELECT low, class FROM properties JOIN own ON high = property
            )
        FROM inherited UNION SELECT property, high FROM inherited JOIN classes ON low = class
    """


def main(source: str, target: str) -> None:
    database = duckdb.connect()
    database.execute("SET preserve_insertion_order = false; SET enable_progress_bar = false")
    database.execute(
        """
        CREATE TABLE stated AS
        SELECT s, p, line[strlen(s) + strlen(p) + 3 : -3] AS o
        FROM (
            SELECT line, split_part(line, ' ', 1) AS s, split_part(line, ' ', 2) AS p
            FROM read_csv($1, columns = {'line': 'TEXT'}, auto_detect = false,
                          delim = '\x1f', quote = '', escape = '', header = false)
        )
        """,
        [source],
    )
    database.execute(close_hierarchy("classes", rdfs("subClassOf")))
    database.execute(close_hierarchy("properties", rdfs("subPropertyOf")))
    database.execute(close_signature("domains", rdfs("domain")))
    database.execute(close_signature("ranges", rdfs("range")))
    database.execute(
        f"""
        COPY (
            SELECT concat(s, ' ', p, ' ', o, ' .') FROM (
                SELECT DISTINCT * FROM (
                    FROM stated
                    UNION ALL SELECT low, {rdfs("subClassOf")}, high FROM classes
                    UNION ALL SELECT low, {rdfs("subPropertyOf")}, high FROM properties
                    UNION ALL SELECT s, high, o FROM stated JOIN properties ON p = low
                    UNION ALL SELECT s, p, high FROM stated JOIN classes ON p = {TYPE} AND o = low
                    UNION ALL SELECT s, {TYPE}, class FROM stated JOIN domains ON p = property
                    UNION ALL SELECT o, {TYPE}, class FROM stated JOIN ranges ON p = property
                        WHERE o[1] != '"'
                )
            )
        ) TO $1 (FORMAT csv, {PLAIN_LINES}, use_tmp_file false)
        """,
        [target],
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
