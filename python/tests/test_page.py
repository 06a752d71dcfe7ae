import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
MARKUP = "<img src=x onerror='document.title=1'></text><script>document.title=1</script>"

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs chromium")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def visit(browser, serve):
    """Opens the page of a new server. It must load nothing from elsewhere, and raise no error."""
    faults = []

    def open_page(*arguments):
        server = serve(*arguments)
        page = browser.new_page()
        page.on("pageerror", faults.append)
        page.on("request", lambda it: it.url.startswith(server.page) or faults.append(it.url))
        page.goto(server.page)
        expect(page.locator("#query")).not_to_have_value("")
        return page

    yield open_page
    assert not faults


def ask(page, query):
    page.fill("#query", query)
    page.get_by_role("button", name="Run").click()


def why(page):
    page.get_by_role("button", name="why?").first.click()
    expect(page.locator(".proof svg")).to_be_visible()
    return page.locator(".proof ul")


def test_an_answer_has_a_label_a_proof_and_a_picture(visit, turtle):
    page = visit(turtle(':tom a :Cat ; rdfs:label "Tom" . :Cat rdfs:subClassOf :Animal .'))
    assert "PREFIX : <http://e/>" in page.input_value("#query")
    ask(page, "SELECT ?who { ?who a :Animal }")
    expect(page.locator("td").first).to_have_text("Tom:tom")
    expect(why(page).locator("li")).to_contain_text(["rdfs9", "data.ttl", ":Cat rdfs:subClassOf"])
    ask(page, "SELECT {")
    expect(page.get_by_role("alert")).to_contain_text("the query:1:")


@pytest.mark.parametrize(
    "query",
    [
        "ASK { :a :next+ :c }",
        "SELECT ?x { ?x ^(:next/:next) :a OPTIONAL { ?x :none ?y } }",
        "SELECT (COUNT(*) AS ?n) { :a :next [ :next ?z ] }",
        "CONSTRUCT { ?x :far ?z } { ?x :next ?y . ?y :next ?z }",
        "?(Z) :- :next(:a, Y), :next(Y, Z).",
    ],
)
def test_each_kind_of_query_says_why(visit, turtle, query):
    page = visit(turtle(":a :next :b . :b :next :c . :d :next :c ."))
    ask(page, query)
    steps = why(page).locator(".triple").all_inner_texts()
    assert sorted(step.split() for step in steps) == [[":a", ":next", ":b"], [":b", ":next", ":c"]]


def test_markup_stays_text(visit, turtle):
    page = visit(turtle(f':a :says "{MARKUP}" ; rdfs:label "{MARKUP}" .'))
    ask(page, "SELECT * { ?s :says ?o }")
    expect(page.locator("td .value")).to_have_text(MARKUP)
    expect(why(page)).to_contain_text(MARKUP)
    assert page.locator("main img, main script").count() == 0
    assert page.title().startswith("rdfhom")


def test_a_clash_is_listed_with_its_proof(visit):
    page = visit("examples/pets.ttl", "examples/pets-clash.ttl", "--regime", "owl-rl")
    expect(page.locator("#clashes")).to_contain_text("two disjoint classes")
    expect(why(page)).to_contain_text("pets-clash.ttl")
