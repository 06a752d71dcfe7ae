import os
import queue
import re
import subprocess
import sys
import threading
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PREFIXES = """@prefix : <http://e/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
COMMAND = [sys.executable, "-m", "rdfhom"]
# A count over three unrelated patterns, which never ends on a thousand triples.
ENDLESS = "SELECT (SUM(?o + ?p + ?q + ?r) AS ?n) { ?a :n ?o . ?b :n ?p . ?c :n ?q . ?d :n ?r }"
NUMBERS = "".join(f":s{number} :n {number} .\n" for number in range(1000))

needs_data = pytest.mark.skipif(not os.environ.get("RDFHOM_DATA"), reason="needs RDFHOM_DATA")


def data(path):
    return Path(os.environ["RDFHOM_DATA"], path)


@pytest.fixture(autouse=True)
def in_the_repository(monkeypatch):
    monkeypatch.chdir(ROOT)


@pytest.fixture
def turtle(tmp_path):
    """Writes a file in one step, as an editor does."""

    def write(body, name="data.ttl"):
        (tmp_path / "new").write_text(PREFIXES + body, encoding="utf-8")
        return (tmp_path / "new").replace(tmp_path / name)

    return write


class Server:
    def __init__(self, *arguments):
        command = [*COMMAND, "serve", "--bind", "127.0.0.1:0", *map(str, arguments)]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        self.lines = queue.Queue()
        self.seen = ""
        threading.Thread(target=self._read, daemon=True).start()
        self.url = re.search(r"http://\S+/sparql", self.wait_for("listening"))[0]
        self.page = self.url.removesuffix("sparql")
        self.port = urllib.parse.urlsplit(self.url).port
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def _read(self):
        for line in self.process.stderr:
            self.lines.put(line)
        self.lines.put(None)

    def wait_for(self, text):
        while (line := self.lines.get(timeout=60)) is not None:
            self.seen += line
            if text in line:
                return line
        raise AssertionError(self.seen)

    def get(self, query=None, headers=None, body=None, method=None, **parameters):
        """The status, the headers and the text of the response."""
        parameters |= {} if query is None else {"query": query}
        url = f"{self.url}?{urllib.parse.urlencode(parameters)}"
        try:
            response = self.opener.open(
                urllib.request.Request(url, body, headers or {}, None, False, method)
            )
        except urllib.error.HTTPError as error:
            response = error
        with response:
            return response.status, response.headers, response.read().decode()

    def rows(self, query):
        status, _, text = self.get(query, format="tsv")
        assert status == 200, text
        return text.splitlines()[1:]


@pytest.fixture
def serve(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    servers = []

    def start(*arguments):
        servers.append(Server(*arguments))
        return servers[-1]

    yield start
    for server in servers:
        has_lasted = server.process.poll() is None
        server.process.kill()
        server.process.wait()
        assert has_lasted, server.seen
