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
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from pyspark import RDD, SparkFiles
from pyspark.sql import Row, SparkSession
from pyspark.sql.functions import col, input_file_name

# An IRI, a string or a comment, in which "_:" is only text, or else the start of a blank node.
TOKEN = re.compile(r"""(<[^<> ]*>|"(?:[^"\\]|\\.)*"|#.*|_:)""")
DATA_NAME = re.compile(r"\.n[tq](\.(gz|bz2|zst))?$", re.IGNORECASE)
GLOB_SIGN = re.compile(r"([\\{}\[\]*?])")


def scoped(rows: Iterable[Row]) -> Iterator[str]:
    """The lines, with a mark of their file in each blank node's label."""
    for raw, file in rows:
        # A byte that is not UTF-8 passes through, so that rdfhom can refuse it.
        line = raw.decode(errors="surrogateescape")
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
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            encoding="utf-8",
            errors="surrogateescape",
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


@contextlib.contextmanager
def visible_files(spark: SparkSession, options: argparse.Namespace) -> Iterator[list[str]]:
    """All files below the inputs. Spark refuses a name that begins with "_", so each such data file
    is copied to a folder beside the output for as long as the job runs."""
    context: Any = spark.sparkContext
    hadoop, settings = context._jvm.org.apache.hadoop.fs, context._jsc.hadoopConfiguration()
    copies = hadoop.Path(f"{options.output.rstrip('/')}-inputs-{uuid.uuid4().hex}")
    target = copies.getFileSystem(settings)
    files: list[str] = []
    try:
        for pattern in map(hadoop.Path, options.inputs):
            system = pattern.getFileSystem(settings)
            matches = list(system.globStatus(pattern) or [])
            if not matches:
                raise FileNotFoundError(f"nothing matches {pattern.toString()}")
            pending = [(status, True) for status in matches]
            while pending:
                status, is_given = pending.pop()
                path = status.getPath()
                name = path.getName()
                if status.isDirectory() and (is_given or not name.startswith((".", "_temporary"))):
                    pending += [(child, False) for child in system.listStatus(path)]
                elif not name.startswith(("_", ".")):
                    files.append(GLOB_SIGN.sub(r"\\\1", path.toString()))
                elif status.isFile() and (ending := DATA_NAME.search(name)):
                    copy = hadoop.Path(copies, f"{len(files)}{ending.group()}")
                    hadoop.FileUtil.copy(system, path, target, copy, False, settings)
                    files.append(GLOB_SIGN.sub(r"\\\1", copy.toString()))
                elif status.getLen() > 0:
                    print(f"passed over {path.toString()}, which is hidden")
        yield files
    finally:
        target.delete(copies, True)


def main(options: argparse.Namespace) -> None:
    spark = SparkSession.builder.appName("rdfhom saturate").getOrCreate()
    with visible_files(spark, options) as files:
        write_closure(spark, files, options)
    spark.stop()


def write_closure(spark: SparkSession, files: list[str], options: argparse.Namespace) -> None:
    lines = spark.read.text(files).select(col("value").cast("binary"), input_file_name())
    data = lines.rdd.mapPartitions(scoped)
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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="+", help="files, folders or globs of N-Triples or N-Quads")
    parser.add_argument("-o", "--output", required=True, help="a folder, which must not exist")
    parser.add_argument("--rdfhom", default="rdfhom", help="the command, as the executors find it")
    parser.add_argument("--regime", default="rhodf", choices=["rdf", "rhodf", "rdfs"])
    parser.add_argument("--datatypes", help="as for rdfhom saturate")
    parser.add_argument("--partitions", type=int, help="shuffle the input into this many first")
    main(parser.parse_args())
