import _thread
import datetime
import decimal
import multiprocessing
import pickle
import random
import signal
import threading
import time

import pandas
import pytest
from conftest import ENDLESS, NUMBERS, PREFIXES

import rdfhom
from rdfhom import Literal, NamedNode


def store_of(body, **options):
    return rdfhom.Store(data=PREFIXES + body, format="ttl", **options)


def test_the_closure_is_counted_listed_and_written_without_literal_subjects():
    store = store_of(":p rdfs:range :C . :a :p 1 , :b .")
    assert len(store) == len(list(store)) == len(store.serialize().splitlines()) == 4
    assert [str(triple) for triple in store.inferred()] == [
        "<http://e/b> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e/C> ."
    ]
    assert len(store.stated()) == 3
    assert (":a", ":p", 1) in store
    assert (1, "a", ":C") not in store


@pytest.mark.parametrize("regime", ["rhodf", "rdfs", "owl-rl"])
def test_a_changed_store_equals_a_new_one_and_lookups_equal_a_scan(regime):
    predicates = [":p", ":q", "a", "rdfs:subClassOf", "rdfs:domain", "owl:sameAs"]
    for seed in range(20):
        rng = random.Random(seed)
        names = [":a", ":b", ":c", ":p", ":q"]
        store = store_of("", regime=regime)
        stated = set()
        for _ in range(12):
            triple = (rng.choice(names), rng.choice(predicates), rng.choice(names))
            if stated and rng.random() < 0.3:
                triple = rng.choice(sorted(stated))
                assert store.remove(triple) == 1
                stated.remove(triple)
            else:
                assert store.add(triple) == (triple not in stated)
                stated.add(triple)
        closure = set(store)
        text = "".join(f"{' '.join(triple)} .\n" for triple in stated)
        assert closure == set(store_of(text, regime=regime)), seed
        assert set(store.inferred()) == closure - set(store.stated())
        for triple in rng.sample(sorted(closure), min(5, len(closure))):
            pattern = [term if rng.random() < 0.5 else None for term in triple]
            fits = {
                t for t in closure if all(p in (None, x) for p, x in zip(pattern, t, strict=True))
            }
            assert set(store.triples(pattern)) == fits, seed


def test_a_text_with_blank_nodes_goes_as_it_came():
    first, second = PREFIXES + ":a :p [ :q 1 ] .", PREFIXES + ":a :p [ :q 2 ] ."
    store = rdfhom.Store(data=first)
    assert store.add(data=second) == 2
    assert store.remove(data=PREFIXES + ":a :p [ :q 3 ] .") == 0
    assert store.remove(data=second) == 2
    assert rdfhom.diff(store, rdfhom.Graph(data=first), isomorphic=True)


def test_rows_are_tuples_with_names_and_go_into_pandas():
    store = store_of(':a :n 1 ; :d "2001-02-03"^^xsd:date . :b :n 2.5 .')
    rows = store.query("SELECT ?s ?n ?d { ?s :n ?n OPTIONAL { ?s :d ?d } } ORDER BY ?s")
    assert rows[0]["s"] == rows[0].s == rows[0][0] == NamedNode("http://e/a")
    assert dict(rows[1])["d"] is None
    assert pickle.loads(pickle.dumps(list(rows))) == list(rows)
    assert rows.to_pandas()["n"].tolist() == [1, decimal.Decimal("2.5")]
    assert rows.to_pandas()["d"][0] == datetime.date(2001, 2, 3)
    assert list(pandas.DataFrame(rows).columns) == ["s", "n", "d"]
    assert store.query("ASK { :a :n 2 }") is False
    assert [row["X"].value for row in store.query("?(X) :- :n(X, 1).")] == ["http://e/a"]
    assert len(store.query("CONSTRUCT WHERE { ?s :n ?n }")) == 2


def test_rows_come_as_they_are_needed_from_the_state_that_was_asked():
    store = store_of(NUMBERS)
    rows = store.query("SELECT * { ?a :n ?b . ?c :n ?d . ?e :n ?f . ?g :n ?h }")
    few = store.query("SELECT ?s { ?s :n ?n }")
    store.remove(store.stated())
    assert rows[5] and len(few) == 1000 and len(store) == 0


def test_any_text_survives_as_a_literal():
    text = 'a "b" \\n \n\t\x00\x7f <b>é😀\uffff'
    store = rdfhom.Store([("<urn:a>", "<urn:p>", Literal(text, language="EN"))])
    [(_, _, literal)] = store
    assert (literal.value, literal.language) == (text, "en")
    assert "<b>" not in store.query("SELECT * { ?s ?p ?o }")._repr_html_()


def test_an_inconsistent_store_answers_with_a_warning():
    store = store_of(":A owl:disjointWith :B . :x a :A , :B .", regime="owl-rl")
    [clash] = store.check().clashes
    assert not store.check() and clash.kind == "disjoint-classes"
    assert store.explain(clash.triples)
    with pytest.warns(rdfhom.InconsistencyWarning) as caught:
        assert store.query("ASK { :x a :A }")
    assert caught[0].filename == __file__
    store.remove((":x", "a", ":B"))
    assert store.check() and store.query("ASK { :x a :A }")


def test_a_no_names_what_is_unmatched_and_a_yes_has_a_proof():
    store = rdfhom.Store("examples/museum.ttl", rules="examples/museum-rules.n3")
    verdict = store.entails("examples/false-claim.ttl")
    assert not verdict and verdict.unmatched
    proof = store.explain((":milkmaid", ":createdBy", ":vermeer"))
    assert proof.steps[proof.goals[0]].by == "rule"
    assert proof._repr_svg_().count("<svg") == 1
    assert store.explain((":milkmaid", "a", ":Artist")) is None


def test_bad_input_names_its_place_and_changes_nothing(turtle):
    store = store_of(":a :p :b .")
    bad = turtle(":c :p :d .\n:e :p .")
    with pytest.raises(rdfhom.InputError) as caught:
        store.add([(":x", ":p", ":y")], bad)
    assert (caught.value.file, caught.value.line, caught.value.column) == (str(bad), 4, 7)
    assert pickle.loads(pickle.dumps(caught.value)).line == 4
    for kind, call in [
        (FileNotFoundError, lambda: store.add("nowhere.ttl")),
        (rdfhom.InputError, lambda: store.add([("<a b>", ":p", ":o")])),
        (rdfhom.InputError, lambda: store.add([(Literal("s"), ":p", ":o")])),
        (rdfhom.InputError, lambda: store.add(data=b"\xff\x00", format="nt")),
        (rdfhom.InputError, lambda: store.query("SELECT {")),
        (rdfhom.InputError, lambda: store.query("ASK " + "{" * 100_000)),
        (rdfhom.InputError, lambda: store.serialize(format="pdf")),
        (rdfhom.InputError, lambda: rdfhom.Store(regime="owl")),
        (TypeError, lambda: store.add([(":a", ":p")])),
        (TypeError, lambda: store.add(7)),
        (TypeError, lambda: rdfhom.Store(regimen="rdfs")),
        (ValueError, lambda: store.query("ASK {}", timeout=-1)),
    ]:
        with pytest.raises(kind):
            call()
    assert len(store) == 1


def test_a_spent_budget_is_an_exception():
    store = store_of(NUMBERS)
    with pytest.raises(rdfhom.BudgetError):
        store.query(ENDLESS, timeout=0.05)
    with pytest.raises(rdfhom.BudgetError):
        store.add((":a", ":n", 1), timeout=0)
    assert len(store) == 1000
    endless = rdfhom.Store(data="p(a, b). p(Y, Z) :- p(X, Y).", format="dlgp", max_depth=5)
    with pytest.raises(rdfhom.BudgetError):
        endless.query("? :- p(X, X).")


def test_a_long_call_lets_other_threads_run_and_obeys_an_interrupt():
    store = store_of(NUMBERS)
    # A job that a shell starts in the background ignores the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        store.query(ENDLESS, timeout=60)
    assert store.query("ASK { :s1 :n 1 }")


def test_threads_lose_no_change():
    store = rdfhom.Store()

    def add(thread):
        for number in range(50):
            store.add((f"<urn:{thread}>", "<urn:p>", number))
            time.sleep(0)

    threads = [threading.Thread(target=add, args=(number,)) for number in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(store) == 200


def size_of_closure(body):
    return len(store_of(body))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_can_reason():
    body = ":n rdfs:domain :C ." + "".join(f":s{number} :n 1 .\n" for number in range(100_000))
    expected = size_of_closure(body)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(size_of_closure, [body]).get(timeout=120) == expected


def test_values_of_python_are_terms_and_rows_behave_as_sequences():
    values = [0.0, -0.0, decimal.Decimal("1.50"), datetime.date(2001, 2, 3), 7]
    store = rdfhom.Store([("<urn:a>", "<urn:p>", value) for value in values], regime="rdfs")
    assert sorted(repr(it.object.to_python()) for it in store.stated()) == sorted(map(repr, values))
    assert ("<urn:a>", "<urn:p>", '"007"^^xsd:integer') in store
    assert ("<urn:a>", "<urn:p>", 8) not in store
    rows = store.query("SELECT ?count { VALUES ?count { 1 2 3 } }")
    assert [row.count.to_python() for row in rows[1:]] == [2, 3]
    with pytest.raises(ValueError, match="format='ttl'"):
        store.serialize("ttl")
