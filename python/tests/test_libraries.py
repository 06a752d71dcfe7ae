import subprocess
import sys

import pyoxigraph
import pytest
import rdflib
from conftest import PREFIXES, data, needs_data
from rdflib.compare import isomorphic

import rdfhom

TRIPLES = r""":a a :Cat ; :says "mi\"ao\n"@it , 01 , 1.50 , "x"^^:unknown ; :has [ :n true ] .
:Cat rdfs:subClassOf :Animal ."""
E = rdflib.Namespace("http://e/")

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def test_an_rdflib_graph_comes_back_with_what_follows_and_is_not_changed():
    graph = rdflib.Graph().parse(data=PREFIXES + TRIPLES)
    size = len(graph)
    store = rdfhom.Store(graph)
    closure = store.to_rdflib()
    assert len(graph) == size and (E.a, rdflib.RDF.type, E.Animal) in store
    assert store.query("ASK { :a a :Animal }")
    closure.remove((E.a, rdflib.RDF.type, E.Animal))
    assert isomorphic(closure, graph)
    assert store.remove(graph) == size and len(store) == 0


def test_datasets_keep_their_graphs():
    trig = PREFIXES + ":Cat rdfs:subClassOf :Animal . :g { :a a :Cat }"
    oxigraph = pyoxigraph.Store()
    oxigraph.load(trig, pyoxigraph.RdfFormat.TRIG)
    for dataset in (rdflib.Dataset().parse(data=trig, format="trig"), oxigraph):
        store = rdfhom.Store(dataset)
        assert store.query("PREFIX : <http://e/> ASK { :a a :Animal GRAPH :g { :a a :Cat } }")
        assert len(store.to_rdflib().graph(E.g)) == 1
        assert set(store.stated().to_pyoxigraph()) == set(oxigraph)
        assert len(rdfhom.Store(dataset, graphs="apart").inferred()) == 0


def test_pyoxigraph_terms_survive_both_ways():
    text = PREFIXES + TRIPLES + ' :a :doubts <<( :a :says "a b"@ar--rtl )>> .'
    triples = [quad.triple for quad in pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE)]
    expected = pyoxigraph.Store()
    expected.extend(pyoxigraph.Quad(*triple) for triple in triples)
    store = rdfhom.Store(triples, regime="simple")
    assert set(store.to_pyoxigraph()) == set(expected)
    assert triples[0] in store
    with pytest.raises(ValueError, match="triple terms"):
        store.to_rdflib()


def test_neither_library_is_needed():
    script = """import sys; sys.modules.update(rdflib=None, pyoxigraph=None, pandas=None)
import rdfhom; print(len(rdfhom.Store([("<urn:a>", "<urn:b>", 1)])))"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1\n"


@needs_data
def test_a_building_is_the_same_from_files_and_from_rdflib():
    files = [data("brick/brick-1.1.ttl"), data("brick/soda-hall.ttl")]
    graph = rdflib.Graph()
    for file in files:
        graph.parse(file)
    query = "SELECT ?point { ?point a <https://brickschema.org/schema/1.1/Brick#Point> }"
    points = set(rdfhom.Store(*files, regime="owl-rl").query(query))
    closure = rdfhom.saturate(graph, regime="owl-rl").to_rdflib()
    assert len(points) > 500
    assert {str(row.point) for row in closure.query(query)} == {row.point.value for row in points}


def test_two_stores_share_no_blank_node_and_each_knows_its_own_again():
    first = rdfhom.Store(data="[] <urn:p> 1 .")
    second = rdfhom.Store(data="[] <urn:q> 2 .")
    fused = "ASK { ?x <urn:p> 1 ; <urn:q> 2 }"
    for other in [second, second.stated(), second.to_rdflib(), second.to_pyoxigraph()]:
        assert not rdfhom.Store(first.to_rdflib(), other).query(fused)
        assert not rdfhom.Store(first, other).query(fused)
        grown = first.copy()
        assert grown.add(other) == 1 and not grown.query(fused)
    assert next(iter(first.to_rdflib())) in first
    assert (first.add(first.stated()), first.remove(first.to_rdflib())) == (0, 1)


def test_options_for_reading_apply_to_graphs_in_memory():
    dataset = rdfhom.Store("examples/reports.trig").to_rdflib()
    assert dataset.query("ASK { :halley a :Comet }").askAnswer
    name = "http://example.org/reports/confirmed"
    assert set(rdfhom.Store(dataset, graph=name)) == set(
        rdfhom.Store("examples/reports.trig", graph=name)
    )
    graph = rdflib.Graph().parse(data="<urn:a> <urn:b> <urn:c> .", format="nt")
    graph.add((rdflib.Literal(1), rdflib.RDF.type, rdflib.XSD.integer))
    with pytest.raises(rdfhom.InputError, match="not legal"):
        rdfhom.Store(graph)
    with pytest.warns(UserWarning, match="1 bad statements"):
        assert len(rdfhom.Store(graph, skip_invalid=True)) == 1


def test_a_claim_in_memory_is_read_whole_whatever_graph_is_picked():
    claim = [("<urn:a>", "<urn:b>", "<urn:c>", "<urn:other>")]
    picked = {"graph": "http://example.org/reports/confirmed"}
    assert not rdfhom.entails("examples/reports.trig", claim, **picked)
    assert not rdfhom.Store("examples/reports.trig", **picked).entails(claim)
