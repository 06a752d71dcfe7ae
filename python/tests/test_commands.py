"""Each function gives what its command does."""

import json
import subprocess

import pytest
from conftest import COMMAND

import rdfhom


def run(words):
    return subprocess.run([*COMMAND, *words.split()], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("words", "call"),
    [
        (
            "saturate examples/pets.ttl --regime owl-rl --no-anonymous-types --to ttl",
            lambda: rdfhom.saturate(
                "examples/pets.ttl", regime="owl-rl", anonymous_types=False
            ).serialize(format="ttl"),
        ),
        (
            "saturate examples/family.dlgp --to dlgp",
            lambda: rdfhom.saturate("examples/family.dlgp").serialize(format="dlgp"),
        ),
        (
            "convert examples/museum.ttl --to cogxml --via t3",
            lambda: rdfhom.convert("examples/museum.ttl", to="cogxml", via="t3"),
        ),
        ("core examples/shelf.ttl", lambda: rdfhom.core("examples/shelf.ttl").serialize()),
        (
            "map examples/inns.ttl examples/inn-cards.ttl --chains 2",
            lambda: (
                f"found\n{rdfhom.find_map('examples/inns.ttl', 'examples/inn-cards.ttl', chains=2)}"
            ),
        ),
        (
            "draw examples/garden.cogxml",
            lambda: rdfhom.draw("examples/garden.cogxml")._repr_svg_(),
        ),
    ],
)
def test_the_output_is_the_same(words, call):
    assert call() == run(words).stdout != ""


def test_differences_and_violations_are_the_same():
    printed = json.loads(run("diff examples/shelf.ttl examples/shelf-revised.ttl --json").stdout)
    difference = rdfhom.diff("examples/shelf.ttl", "examples/shelf-revised.ttl")
    assert not difference
    assert [list(map(str, triple)) for triple in difference.only_in_b] == printed["only_in_b"]

    files = ["examples/museum.ttl", "examples/contribution.ttl"]
    words = f"admit {' '.join(files)} --bound RDFS --on-violation drop-triples --json"
    printed = json.loads(run(words).stdout)
    admission = rdfhom.admit(*files, bound="RDFS", on_violation="drop-triples")
    assert (admission.verdict, len(admission.admitted)) == ("partial", printed["count"])
    assert [it.bound for it in admission.violations] == [
        it["bound"] for it in printed["violations"]
    ]


def test_a_map_moves_data_and_there_may_be_none():
    found = rdfhom.find_map("examples/inns.ttl", "examples/inn-cards.ttl", chains=2)
    assert len(found.apply("examples/new-inns.ttl")) == 3
    assert rdfhom.find_map("examples/inns.ttl", "examples/inn-cards.ttl") is None


def test_a_verdict_that_is_no_answer_is_an_exception():
    files = ["examples/pets.ttl", "examples/pets-clash.ttl"]
    with pytest.raises(rdfhom.InconsistentError) as caught:
        rdfhom.saturate(*files, regime="owl-rl")
    assert caught.value.clashes[0].kind == "disjoint-classes"
    assert rdfhom.entails(files, files[0], regime="owl-rl", ignore_inconsistency=True)
    with pytest.raises(rdfhom.NoSolutionError, match="two values"):
        rdfhom.exchange(
            "examples/library.sqlite",
            "<urn:S>(<urn:a>), triple(<urn:a>, <urn:p>, N) :- author(name = N).",
            "<urn:S> { <urn:p> LITERAL }",
        )


def test_a_file_appears_whole_or_not_at_all(tmp_path):
    output = tmp_path / "out.rdf"
    output.write_text("old")
    with pytest.raises(rdfhom.InputError):
        rdfhom.convert(data="<urn:a> <urn:p:1> 1 .", output=output)
    assert output.read_text() == "old"
    rdfhom.convert("examples/cat.ttl", output=tmp_path / "out.ttl.gz")
    assert rdfhom.diff("examples/cat.ttl", tmp_path / "out.ttl.gz")


def test_the_command_has_its_exit_statuses():
    assert run("entails examples/museum.ttl examples/false-claim.ttl").returncode == 1
    assert run("entails nowhere.ttl nowhere.ttl").returncode == 2
    assert run("--version").stdout == f"rdfhom {rdfhom.__version__}\n"


def test_exchange_takes_r2rml_and_no_shapes():
    files = ["examples/loans.csv", "examples/loans-r2rml.ttl"]
    assert (":book-11", ":due", '"2024-02-03"^^xsd:date') in rdfhom.exchange(*files, null="NA")
    with pytest.raises(rdfhom.InputError, match="row 3 of loans"):
        rdfhom.exchange(*files)
