import http.client
import json
import shutil
import socket
import subprocess
import threading
import urllib.parse

import pytest
import rdflib
import SPARQLWrapper
from conftest import COMMAND, ENDLESS, NUMBERS, data, needs_data
from rdflib.collection import Collection
from rdflib.plugins.stores.sparqlstore import SPARQLStore

ARTISTS = "SELECT ?who { ?who a :Artist }"
VERMEER = "http://example.org/museum/vermeer"
GRAPH = "CONSTRUCT WHERE { ?who a :Artist }"


@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
def test_rdflib_reads_it_as_a_graph(serve, method):
    graph = rdflib.Graph(SPARQLStore(serve("examples/museum.ttl").url, method=method))
    artist = rdflib.URIRef("http://example.org/museum/Artist")
    assert list(map(str, graph.subjects(rdflib.RDF.type, artist))) == [VERMEER]
    assert len(graph.query(f"CONSTRUCT WHERE {{ ?who a <{artist}> }}").graph) == 1


@pytest.mark.parametrize("method", [SPARQLWrapper.GET, SPARQLWrapper.POST])
def test_sparqlwrapper_gets_each_format(serve, method):
    client = SPARQLWrapper.SPARQLWrapper(serve("examples/museum.ttl").url)
    client.setMethod(method)

    def ask(query, format):
        client.setQuery(query)
        client.setReturnFormat(format)
        return client.queryAndConvert()

    assert ask(ARTISTS, "json")["results"]["bindings"][0]["who"]["value"] == VERMEER
    assert ask(ARTISTS, "xml").getElementsByTagName("uri")[0].firstChild.data == VERMEER
    assert ask(ARTISTS, "csv") == f"who\r\n{VERMEER}\r\n".encode()
    assert len(ask(GRAPH, "xml")) == len(ask(GRAPH, "json-ld")) == 1
    assert b":vermeer a :Artist" in ask(GRAPH, "turtle")


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_curl_gets_an_answer_and_sees_a_broken_one(serve, turtle):
    url = serve(turtle(NUMBERS), "--timeout", "1").url

    def curl(query, *options):
        command = [
            "curl",
            "-sS",
            "--noproxy",
            "*",
            "--data-urlencode",
            f"query={query}",
            *options,
            url,
        ]
        return subprocess.run(command, capture_output=True, text=True)

    assert json.loads(curl("ASK { :s1 :n 1 }").stdout)["boolean"] is True
    broken = curl("SELECT ?a { ?a :n ?b . ?c :n ?d . ?e :n ?f }", "--limit-rate", "20M")
    assert broken.returncode != 0 and broken.stdout.startswith('{"head"')
    assert not broken.stdout.rstrip().endswith("]}}")


def test_the_most_wanted_format_is_picked(serve):
    server = serve("examples/museum.ttl")
    for query, accept, expected in [
        (
            ARTISTS,
            "text/csv;q=0.5, application/sparql-results+xml",
            "application/sparql-results+xml",
        ),
        (ARTISTS, "*/*, text/csv", "text/csv"),
        (ARTISTS, "text/*, text/csv;q=0", "text/tab-separated-values"),
        (GRAPH, "*/*", "text/turtle"),
    ]:
        assert server.get(query, {"Accept": accept})[1].get_content_type() == expected


def test_a_bad_request_is_told_its_cause(serve):
    server = serve("examples/museum.ttl")
    direct = {"Content-Type": "application/sparql-query"}
    for status, cause, (got, _, text) in [
        (400, "1:", server.get("SELECT {")),
        (400, "one query", server.get()),
        (400, "SERVICE", server.get("ASK { SERVICE <urn:x> { ?s ?p ?o } }")),
        (400, "UTF-8", server.get(headers=direct, body=b"ASK {} #\xff")),
        (400, "no IRI", server.get("ASK {}", **{"default-graph-uri": "a b"})),
        (403, "read-only", server.get(update="CLEAR ALL")),
        (403, "read-only", server.get("INSERT DATA { <urn:a> <urn:b> <urn:c> }")),
        (403, "Host", server.get("ASK {}", {"Host": "example.org"})),
        (403, "Host", server.get("ASK {}", {"Host": "127.0.0.1.example.org"})),
        (405, "GET or POST", server.get("ASK {}", method="PUT")),
        (406, "text/csv", server.get(ARTISTS, {"Accept": "image/png"})),
        (413, "4 MiB", server.get(headers=direct, body=b" " * ((4 << 20) + 1))),
        (415, "Content-Type", server.get(headers={"Content-Type": "text/plain"}, body=b"ASK {}")),
    ]:
        assert (got, cause in text) == (status, True), text
    assert server.get(headers=direct, body=b"ASK " + b"{" * 100_000)[0] == 400
    assert server.get(ARTISTS, {"Host": f"localhost:{server.port}"})[0] == 200


def test_a_misspelled_name_is_pointed_out(serve):
    server = serve("examples/museum.ttl")
    assert "Artsit" in server.get("ASK { ?x a :Artsit }")[1]["rdfhom-warning"]


def test_from_opens_no_file(serve, turtle):
    secret = turtle(":a :secret 1 .", "secret.ttl")
    _, headers, text = serve("examples/museum.ttl").get(
        f"ASK FROM <{secret.as_uri()}> {{ ?s ?p 1 }}"
    )
    assert json.loads(text)["boolean"] is False and "secret.ttl" in headers["rdfhom-warning"]


def test_only_a_named_origin_may_read(serve):
    allowed = "Access-Control-Allow-Origin"
    ours, other = {"Origin": "https://a.example"}, {"Origin": "https://b.example"}
    assert allowed not in serve("examples/cat.ttl").get("ASK {}", ours)[1]
    server = serve("examples/cat.ttl", "--cors", "https://a.example")
    assert server.get("ASK {}", ours)[1][allowed] == "https://a.example"
    assert server.get(headers=ours, method="OPTIONS")[0] == 204
    assert allowed not in server.get("ASK {}", other)[1]


def test_a_query_beyond_its_limits_is_unknown(serve, turtle):
    file = turtle(NUMBERS)
    assert serve(file, "--timeout", "0.3").get(ENDLESS)[0] == 503
    server = serve(file, "--max-query-memory", "16M")
    doubling = "".join(f"BIND(CONCAT(?v{n}, ?v{n}) AS ?v{n + 1})" for n in range(40))
    for query in [
        "SELECT * { ?a :n ?b . ?c :n ?d . ?e :n ?f } ORDER BY ?b",
        f'SELECT (STRLEN(?v40) AS ?n) {{ BIND("ab" AS ?v0) {doubling} }}',
    ]:
        status, _, text = server.get(query)
        assert status == 503 and "--max-query-memory" in text
    # What has been sent counts no longer.
    assert len(server.rows("SELECT ?a ?c { ?a :n ?b . ?c :n ?d }")) == 1_000_000


def test_long_queries_hold_up_no_short_one_and_end_with_their_clients(serve, turtle):
    server = serve(turtle(NUMBERS), "--timeout", "600", "--threads", "1")
    request = f"GET /sparql?query={urllib.parse.quote(ENDLESS)} HTTP/1.1\r\nHost: localhost\r\n\r\n"
    # Together they are more than may run at once, so the last round needs the first to have ended.
    for _ in range(10):
        clients = [socket.create_connection(("127.0.0.1", server.port)) for _ in range(8)]
        for client in clients:
            client.sendall(request.encode())
        assert server.rows("SELECT ?s { ?s :n 7 }") == ["<http://e/s7>"]
        for client in clients:
            client.close()


def test_requests_see_whole_states_while_a_file_changes(serve, turtle):
    def version(number):
        things = "".join(
            f":s{number}-{thing} a :C ; :v {number} ; :b [] .\n" for thing in range(200)
        )
        return turtle(":C rdfs:subClassOf :D ." + things + NUMBERS * 3)

    server = serve(version(0), "--watch")
    query = "SELECT ?v (COUNT(*) AS ?n) { ?s a :D ; :v ?v ; :b [] } GROUP BY ?v"
    seen = []
    is_over = threading.Event()

    def ask():
        while not is_over.is_set():
            seen.append(server.rows(query))

    clients = [threading.Thread(target=ask) for _ in range(3)]
    for client in clients:
        client.start()
    for number in range(1, 9):
        version(number)
        server.wait_for("reloaded")
    is_over.set()
    for client in clients:
        client.join()
    assert all(len(rows) == 1 and rows[0].endswith("\t200") for rows in seen)
    assert server.rows(query) == ["8\t200"]

    file = turtle(":broken")
    server.wait_for("last good state")
    file.unlink()
    server.wait_for("last good state")
    assert server.rows(query) == ["8\t200"]
    version(9)
    server.wait_for("reloaded")
    assert server.rows(query) == ["9\t200"]


def test_watching_follows_rules_graphs_and_folders(serve, turtle, tmp_path):
    (tmp_path / "d").mkdir()
    turtle(":a :p :b . :g { :a :p :b . :c :p :d }", "d/one.trig")
    rules = turtle("{ ?x :p ?y } => { ?y :q ?x } .", "rules.n3")
    server = serve(tmp_path / "d", "--rules", rules, "--watch")
    for name, body, expected in [
        ("d/one.trig", ":g { :a :p :b }", "b"),
        ("d/two.ttl", ":e :p :f .", "bf"),
        ("rules.n3", "{ ?x :p ?y } => { ?x :q ?y } .", "ae"),
    ]:
        turtle(body, name)
        server.wait_for("reloaded")
        assert sorted(server.rows("SELECT ?x { ?x :q ?y }")) == [
            f"<http://e/{it}>" for it in expected
        ]
        assert len(server.rows("SELECT * { GRAPH :g { ?s ?p ?o } }")) == 1


def test_an_inconsistency_is_a_warning_and_a_bad_start_an_error(serve):
    server = serve("examples/pets.ttl", "examples/pets-clash.ttl", "--regime", "owl-rl")
    assert "inconsistent" in server.seen and server.get("ASK {}")[0] == 200
    for arguments in (["nowhere.ttl", "--bind", "127.0.0.1:0"], ["-", "--watch"]):
        assert subprocess.run([*COMMAND, "serve", *arguments], capture_output=True).returncode == 2


@needs_data
def test_the_query_half_of_the_w3c_protocol_suite_passes(serve, tmp_path):
    folder = data("w3c/sparql/sparql11/protocol")
    manifest = rdflib.Graph().parse(folder / "manifest.ttl")
    mf = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
    ht = rdflib.Namespace("http://www.w3.org/2011/http#")
    cnt = rdflib.Namespace("http://www.w3.org/2011/content#")
    graphs = (
        f"<http://kasei.us/2009/09/sparql/data/{file.stem}.rdf> {{ {file.read_text()} }}\n"
        for file in folder.glob("*.nt")
    )
    (tmp_path / "all.trig").write_text("".join(graphs))
    server = serve(tmp_path / "all.trig")
    formats = {"boolean": "sparql-results", "tabular": "sparql-results", "RDF": "turtle"}
    tests = [
        test for test in manifest.subjects(rdflib.RDF.type, mf.ProtocolTest) if "update" not in test
    ]
    assert len(tests) == 20
    for test in tests:
        [request] = Collection(
            manifest, manifest.value(manifest.value(test, mf.action), ht.requests)
        )
        listed = manifest.value(request, ht.headers)
        headers = {
            str(manifest.value(header, ht.fieldName)): str(manifest.value(header, ht.fieldValue))
            for header in (Collection(manifest, listed) if listed else [])
        }
        if body := manifest.value(request, ht.body):
            encoding = str(manifest.value(body, cnt.characterEncoding))
            body = str(manifest.value(body, cnt.chars)).encode(encoding)
        connection = http.client.HTTPConnection("127.0.0.1", server.port)
        method, path = (str(manifest.value(request, it)) for it in (ht.methodName, ht.absolutePath))
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        text = response.read().decode()
        connection.close()
        expected = manifest.value(request, ht.resp)
        statuses = [status[-3] for status in manifest.objects(expected, mf.expectedStatus)]
        assert str(response.status)[0] in statuses, (test, text)
        if format := manifest.value(expected, mf.expectedFormat):
            assert formats[str(format)] in response.headers["Content-Type"], test
        if (boolean := manifest.value(expected, mf.expectedBoolean)) is not None:
            assert json.loads(text)["boolean"] == boolean.toPython(), test
