"""Computes the RDFS closure of N-Triples on Apache Spark, by piping partitions through rdfhom.

Under a closed schema each triple can be saturated on its own. So the driver collects the schema,
going round again for as long as it grows, and then saturates all partitions apart.
"""

import argparse
import contextlib
import hashlib
import re
import subprocess
import tempfile
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from pyspark import RDD, SparkFiles
from pyspark.sql import Row, SparkSession
from pyspark.sql.functions import input_file_name

# An IRI, a string or a comment, in which "_:" is only text, or else the start of a blank node.
TOKEN = re.compile(r"""(<[^<>\s]*>|"(?:[^"\\]|\\.)*"|#.*|_:)""")


def scoped(rows: Iterable[Row]) -> Iterator[str]:
    """The lines, with a mark of their file in each blank node's label."""
    for line, file in rows:
        if "_:" in line:
            label = f"_:f{hashlib.sha256(file.encode()).hexdigest()[:16]}_"
            yield "".join(label if part == "_:" else part for part in TOKEN.split(line))
        else:
            yield line


def feed(lines: Iterable[str], pipe: IO[str], failures: list[BaseException]) -> None:
    """Writes the lines. If the reader stops early, its exit status says why."""
    try:
        with contextlib.suppress(BrokenPipeError), pipe:
            pipe.writelines(f"{line}\n" for line in lines)
    except BaseException as failure:
        failures.append(failure)


def piped(command: list[str], lines: Iterable[str]) -> Iterator[str]:
    """What a command prints for the lines. Any failure fails the task, which Spark then retries."""
    failures: list[BaseException] = []
    with tempfile.TemporaryFile() as errors:
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8"
        ) as process:
            assert process.stdin and process.stdout
            feeder = threading.Thread(
                target=feed, args=(lines, process.stdin, failures), daemon=True
            )
            feeder.start()
            yield from (line.removesuffix("\n") for line in process.stdout)
            feeder.join()
        if failures:
            raise failures[0]
        if process.returncode != 0:
            errors.seek(0)
            raise RuntimeError(f"rdfhom ended with {process.returncode}: {errors.read().decode()}")


def saturated(data: RDD[str], options: argparse.Namespace, schema: str, mode: str) -> RDD[str]:
    """The distinct lines that `rdfhom saturate` gives for the partitions, under a schema file."""

    def run(index: int, lines: Iterable[str]) -> Iterator[str]:
        command = [
            options.rdfhom,
            "saturate",
            "-",
            "--from",
            "nq",
            "--threads",
            "1",
            "--quiet",
            mode,
        ]
        command += ["--regime", options.regime, "--schema", SparkFiles.get(schema)]
        command += ["--datatypes", options.datatypes] if options.datatypes else []
        command += ["--omit-schema"] if mode == "--stream" and index > 0 else []
        return piped(command, lines)

    return data.mapPartitionsWithIndex(run).distinct()


def main(options: argparse.Namespace) -> None:
    spark = SparkSession.builder.appName("rdfhom saturate").getOrCreate()
    data = (
        spark.read.text(options.inputs).select("value", input_file_name()).rdd.mapPartitions(scoped)
    )
    if options.partitions or data.getNumPartitions() == 0:
        data = data.union(spark.sparkContext.parallelize([""], 1)).repartition(
            options.partitions or 1
        )
    schema: set[str] = set()
    with tempfile.TemporaryDirectory() as folder:
        while True:
            # Spark never replaces a file that it has shipped, so each round has a name of its own.
            file = Path(folder, f"schema-{len(schema)}.nt")
            file.write_text("".join(f"{line}\n" for line in sorted(schema)), encoding="utf-8")
            spark.sparkContext.addFile(str(file))
            more = set(saturated(data, options, file.name, "--extract-schema").collect()) - schema
            if not more:
                break
            schema |= more
            print(f"the schema has grown to {len(schema)} triples")
        saturated(data, options, file.name, "--stream").saveAsTextFile(options.output)
    spark.stop()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="+", help="files, folders or globs of N-Triples or N-Quads")
    parser.add_argument("-o", "--output", required=True, help="a folder, which must not exist")
    parser.add_argument("--rdfhom", default="rdfhom", help="the command, as the executors find it")
    parser.add_argument("--regime", default="rhodf", choices=["rdf", "rhodf", "rdfs"])
    parser.add_argument("--datatypes", help="as for rdfhom saturate")
    parser.add_argument("--partitions", type=int, help="shuffle the input into this many first")
    main(parser.parse_args())
