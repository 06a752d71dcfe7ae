//! Pictures, read back as XML.

use std::fs;

use roxmltree::{Document, Node};

use crate::support::{Sandbox, repository};

fn examples() -> Sandbox {
    Sandbox::new().copy("examples", &repository().join("examples"))
}

fn of_class<'a>(svg: &'a Document, class: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    let classes = |node: &Node<'a, 'a>| node.attribute("class").unwrap_or_default().split(' ');
    svg.descendants().filter(move |node| classes(node).any(|other| other == class))
}

/// The text of each element of a class, with `|` between its lines, sorted.
fn labels(svg: &str, class: &str) -> Vec<String> {
    let lines = |node: Node| {
        let texts = node.children().filter(|child| child.has_tag_name("text"));
        texts.filter_map(|text| text.text()).collect::<Vec<_>>().join("|")
    };
    let svg = Document::parse(svg).unwrap();
    let mut labels: Vec<String> = of_class(&svg, class).map(lines).collect();
    labels.sort();
    labels
}

/// The left, top, right and bottom of a node or an edge's label, in the whole picture.
fn bounds(group: Node) -> Option<[f64; 4]> {
    let shape = group.children().find(|c| c.has_tag_name("rect") || c.has_tag_name("ellipse"))?;
    let shift = group.parent()?.attribute("transform")?.strip_prefix("translate(")?;
    let (dx, dy) = shift.trim_end_matches(')').split_once(' ')?;
    let [dx, dy] = [dx, dy].map(|number| number.parse::<f64>().unwrap());
    let get = |name| shape.attribute(name).unwrap().parse::<f64>().unwrap();
    let [x, y, width, height] = match shape.has_tag_name("rect") {
        true => ["x", "y", "width", "height"].map(get),
        false => [get("cx") - get("rx"), get("cy") - get("ry"), 2.0 * get("rx"), 2.0 * get("ry")],
    };
    Some([dx + x, dy + y, dx + x + width, dy + y + height])
}

#[track_caller]
fn assert_tidy(text: &str) {
    assert!(!text.contains("NaN"));
    let svg = Document::parse(text).unwrap();
    let [width, height] = ["width", "height"]
        .map(|a| svg.root_element().attribute(a).unwrap().parse::<f64>().unwrap());
    let groups = of_class(&svg, "node").chain(of_class(&svg, "edge"));
    let boxes: Vec<_> = groups.filter_map(bounds).collect();
    assert!(!boxes.is_empty());
    for (at, a) in boxes.iter().enumerate() {
        assert!(a[0] >= 0.0 && a[1] >= 0.0 && a[2] <= width && a[3] <= height, "{a:?} is outside");
        for b in &boxes[..at] {
            assert!(a[2] <= b[0] || b[2] <= a[0] || a[3] <= b[1] || b[3] <= a[1], "{a:?} on {b:?}");
        }
    }
}

#[test]
fn the_pictures_in_the_manual_are_current() {
    let sandbox = examples();
    for (name, command) in [
        ("garden.svg", "draw examples/garden.cogxml -o"),
        ("chai.svg", "draw examples/teas.ttl --focus :T5 --depth 2 -o"),
        ("entails.svg", "entails examples/museum.ttl examples/claim.ttl --draw"),
        ("query.svg", "query examples/garden.cogxml -q examples/garden-query.cogxml --draw"),
    ] {
        sandbox.run(&format!("{command} {name}")).expect(0, &[]);
        let (path, now) = (repository().join("docs/images").join(name), sandbox.read(name));
        assert_tidy(&now);
        if std::env::var_os("RDFHOM_BLESS").is_some() {
            fs::write(&path, &now).unwrap();
        }
        assert!(fs::read_to_string(path).unwrap() == now, "{name} is stale; set RDFHOM_BLESS=1");
    }
}

#[test]
fn conceptual_graphs_have_boxes_ovals_numbers_and_hierarchies() {
    let text = examples().run("draw examples/garden.cogxml").expect(0, &["Rule: receiving"]).stdout;
    let svg = Document::parse(&text).unwrap();
    let has = |node: Node, shape| node.children().any(|child| child.has_tag_name(shape));
    assert!(of_class(&svg, "concept").all(|node| has(node, "rect")));
    assert!(of_class(&svg, "relation").all(|node| has(node, "ellipse")));
    assert!(labels(&text, "concept").contains(&"Person : gardener".into()));
    assert_eq!(labels(&text, "relation"), ["gives", "gives", "owns"]);
    assert_eq!(labels(&text, "edge").concat(), "11122233");
    assert_eq!(labels(&text, "concept-type"), ["Gift", "Person", "Plant", "Rose", "Top"]);
    let right = of_class(&svg, "concept").filter_map(bounds).map(|b| b[2]).fold(0.0, f64::max);
    assert!(of_class(&svg, "concept-type").filter_map(bounds).all(|b| b[0] > right));
}

#[test]
fn nothing_overlaps_in_graphs_with_loops_cycles_and_parallel_edges() {
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..24 {
        let nodes = random.usize(1..25);
        let mut node = || format!("n{0}{1}", random.usize(..nodes), "long".repeat(round % 12));
        let facts = (0..=round * 2).map(|n| format!("p{}({}, {}).\n", n % 3, node(), node()));
        let sandbox = Sandbox::new().file("a.dlgp", facts.collect::<String>());
        sandbox.run("convert a.dlgp -o a.nt").expect(0, &[]);
        for file in ["a.dlgp", "a.nt"] {
            let svg = sandbox.run(&format!("draw {file} --threads 1")).expect(0, &[]).stdout;
            assert_tidy(&svg);
            assert!(svg == sandbox.run(&format!("draw {file} --threads 3")).stdout);
        }
    }
}

#[test]
fn hostile_labels_stay_text() {
    let turtle =
        r#":a :p "</svg><script>x</script>", "\"];x[y=\"\\N &lt;", "\u001B[2J\u202E\u0000" ."#;
    let garden = ["Rose", "gives", "gardener", "birthday"].iter().fold(
        examples().read("examples/garden.cogxml"),
        |xml, name| {
            xml.replace(
                &format!("label=\"{name}"),
                &format!("label=\"&lt;script&gt;&quot;&#x9B;\\{name}"),
            )
        },
    );
    let sandbox = Sandbox::new().turtle("a.ttl", turtle).file("b.cogxml", garden);
    let svg = sandbox.run("draw a.ttl").expect(0, &[]).stdout;
    assert_eq!(
        labels(&svg, "literal"),
        [r#"""];x[y="\N &lt;""#, r#""</svg><script>x</script>""#, r#""\u001B[2J\u202E\u0000""#]
    );
    let dot = sandbox.run("draw a.ttl --to dot").stdout;
    assert!(dot.contains(r#"[label="\"\"];x[y=\"\\N &amp;lt;\"", "#), "{dot}");
    for command in ["draw a.ttl -o", "draw b.cogxml -o", "entails b.cogxml b.cogxml --draw"] {
        let [svg, dot, html] = ["p.svg", "p.dot", "p.html"].map(|name| {
            sandbox.run(&format!("{command} {name}")).expect(0, &[]);
            let text = sandbox.read(name);
            assert!(!text.contains(['\u{1B}', '\u{9B}', '\0', '\u{202E}']));
            assert!(text.contains("script"));
            text
        });
        assert!(!Document::parse(&svg).unwrap().descendants().any(|n| n.has_tag_name("script")));
        assert!(html.contains(&svg) && html.matches("<script").count() == 1);
        assert!(!html.contains("src=") && !html.contains("href="));
        // Outside its quoted strings, the DOT has nothing of the labels.
        let unescaped = dot.replace("\\\\", "").replace("\\\"", "");
        let bare: String = unescaped.split('"').step_by(2).collect();
        assert!(!bare.contains("script") && !bare.contains("x[y") && bare.ends_with("}\n"));
    }
}

#[test]
fn triple_terms_and_directions_are_drawn() {
    let sandbox = Sandbox::new().turtle("a.ttl", r#":a :says <<( :b :p "שלום"@he--rtl )>> ."#);
    let svg = sandbox.run("draw a.ttl").expect(0, &[r#"direction="rtl""#]).stdout;
    assert_eq!(labels(&svg, "triple-term"), [r#"<<( :b :p "שלום"@he--rtl )>>"#]);
    assert_eq!(labels(&svg, "literal"), [r#""שלום"|@he--rtl"#]);
    assert_eq!(labels(&svg, "edge"), [":says", "object", "subject"]);
}

#[test]
fn a_focus_draws_its_neighbourhood_and_tells_of_the_rest() {
    let sandbox = Sandbox::new().turtle("a.ttl", ":a :p :bee . :bee :p :c . :c :p :d . :d :q :e .");
    for focus in [":bee", "bee", "http://e/bee", "'<http://e/bee>'"] {
        let run = sandbox.run(&format!("draw a.ttl --focus {focus}"));
        let svg = run.expect(0, &["leaves out 2 of 4 triples", "Left out: 2 of 4 triples."]).stdout;
        assert_eq!(labels(&svg, "node"), [":a", ":bee", ":c|+1 more"]);
    }
    let nodes = |arguments| labels(&sandbox.run(arguments).stdout, "node");
    assert_eq!(nodes("draw a.ttl --focus :a --depth 3").len(), 4);
    assert_eq!(nodes("draw a.ttl --focus :q"), [":d|+1 more", ":e"]);
    sandbox.run("draw a.ttl --focus :bea").expect(2, &["the nearest name is :bee"]);
    let two = sandbox.turtle("b.ttl", "<http://f/bee> :p :a .");
    two.run("draw a.ttl b.ttl --focus bee").expect(2, &["could be :bee or <http://f/bee>"]);

    let run =
        examples().run("draw examples/family.dlgp --focus cal").expect(0, &["4 rules (inverse"]);
    assert_eq!(labels(&run.stdout, "concept")[0], "⊤ : *");
    assert!(run.stdout.contains("⊤ : bea") && !run.stdout.contains("person : ann"));
    examples().run("draw examples/garden.cogxml --focus Plant").expect(0, &["Rose : *"]);
}

#[test]
fn a_huge_graph_is_cut_and_an_empty_one_says_so() {
    let chain: String = (0..20_000).map(|n| format!(":n{n} :p :n{}, :hub .\n", n + 1)).collect();
    let sandbox = Sandbox::new().turtle("a.ttl", &chain).turtle("empty.ttl", "");
    let report = sandbox.run("draw a.ttl --json -o a.svg").expect(0, &["--focus"]).json();
    let (svg, edges) = (sandbox.read("a.svg"), report["edges"].as_u64().unwrap());
    assert_tidy(&svg);
    assert!((20..=80).contains(&labels(&svg, "node").len()));
    assert_eq!(report["left_out"][0], format!("{} of 40000 triples", 40_000 - edges));
    sandbox.run("draw a.ttl --max-nodes 30000").expect(2, &["write DOT"]);
    assert_eq!(sandbox.run("draw a.ttl --max-nodes 30000 --to dot --json").json()["edges"], 40_000);
    let empty = sandbox.run("draw empty.ttl").expect(0, &["The graph is empty."]);
    assert!(labels(&empty.stdout, "node").is_empty());
    sandbox.run("draw empty.ttl -o a.png").expect(2, &[".svg, .dot or .html"]);
}

#[test]
fn entails_draws_the_match_or_what_has_none() {
    let (sandbox, red) = (examples(), "#c81e1e");
    sandbox.run("entails examples/museum.ttl examples/claim.ttl --draw a.svg").expect(0, &[]);
    let svg = sandbox.read("a.svg");
    assert!(labels(&svg, "node").contains(&":vermeer|image of _:who".into()));
    assert_eq!(labels(&svg, "map").len(), 2);
    assert!(!svg.contains(":year") && !svg.contains(red));

    sandbox.run("entails examples/museum.ttl examples/false-claim.ttl --draw b.dot").expect(1, &[]);
    let dot = sandbox.read("b.dot");
    let edges = dot.lines().filter(|line| line.contains("->"));
    assert_eq!(edges.map(|line| line.contains(red)).collect::<Vec<_>>(), [true, true, true, false]);

    let run = sandbox
        .run("entails examples/museum.ttl examples/clash.ttl examples/claim.ttl --draw c.svg");
    run.expect(4, &["c.svg was not written: the premise is inconsistent"]);
    assert!(!sandbox.path("c.svg").exists());
}

#[test]
fn a_query_draws_the_matches_behind_its_answers() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", ":a :p :x . :b :p :y . :x :n 1 . :y :n 2 . :a :q :z .")
        .file("b.dlgp", "p(a). r(X, Y, Z) :- p(X).");
    let drawn = |file: &str, query: &str, class| {
        let plain = sandbox.run(&format!("query {file} -e '{query}'"));
        let run = sandbox.run(&format!("query {file} -e '{query}' --draw q.svg"));
        assert_eq!((run.code, run.stdout), (plain.code, plain.stdout));
        assert_tidy(&sandbox.read("q.svg"));
        labels(&sandbox.read("q.svg"), class)
    };
    let last = "SELECT ?s { ?s :p [ :n ?n ] } ORDER BY DESC(?n) LIMIT 1";
    assert_eq!(drawn("a.ttl", last, "resource"), [":b|image of ?s", ":y|image of _:1"]);
    // The query has :p and :r, and its images only the branch that matched.
    let union = "SELECT * { { ?s :p ?o } UNION { ?s :r ?o } }";
    assert_eq!(drawn("a.ttl", union, "edge"), [":p", ":p", ":p", ":r"]);
    let optional = "SELECT ?s { ?s :p ?o OPTIONAL { ?s :q ?t } }";
    assert_eq!(drawn("a.ttl", optional, "edge"), [":p", ":p", ":p", ":q", ":q"]);
    let grouped = "SELECT ?s (COUNT(*) AS ?c) { ?s :p ?o } GROUP BY ?s";
    assert_eq!(drawn("a.ttl", grouped, "resource").len(), 4);
    assert_eq!(drawn("a.ttl", "CONSTRUCT { ?o :r ?s } { ?s :q ?o }", "map").len(), 2);
    assert!(drawn("a.ttl", "ASK { ?s :q :x }", "map").is_empty());
    // A match may go through nodes that a rule invented.
    assert_eq!(drawn("b.dlgp", "?(X) :- r(X, Y, Z).", "map").len(), 3);
}

#[test]
fn an_ontology_is_drawn_by_its_labels_and_expressions() {
    let sandbox =
        Sandbox::new().copy("teas.ttl", &crate::support::repository().join("examples/teas.ttl"));
    let draw =
        |flags: &str| sandbox.run(&format!("draw teas.ttl --to dot {flags}")).expect(0, &[]).stdout;
    let chai = draw("--focus :T5 --depth 2");
    for part in [
        "masala chai",
        "contains some milk",
        "ginger or",
        "label=\"cardamom",
        "<http://example.org/tea/T5>",
    ] {
        assert!(chai.contains(part), "{part} in {chai}");
    }
    assert!(!chai.contains("green tea") && !chai.contains("_:"), "{chai}");

    let tree = draw("--hierarchy --focus :T3 --language fr");
    assert!(
        tree.contains("thé") && tree.contains("masala chai") && !tree.contains("green tea"),
        "{tree}"
    );
    assert_eq!(tree.matches("->").count(), 3);
    assert_eq!(draw("--predicate rdfs:subClassOf").matches("label=\"rdfs:subClassOf\"").count(), 6);
}

#[test]
fn a_picture_explains_as_the_text_does() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", ":A rdfs:subClassOf :B . :a a :A ; :p :b .")
        .turtle("yes.ttl", ":a a :B .")
        .turtle("no.ttl", "_:x a :B ; :p :b ; :q :c .");
    sandbox.run("entails a.ttl yes.ttl --explain --draw yes.dot").expect(0, &[]);
    assert!(sandbox.read("yes.dot").contains(":a a :B\\nby rdfs9"));
    sandbox.run("entails a.ttl no.ttl --explain --draw no.dot").expect(1, &[]);
    assert_eq!(sandbox.read("no.dot").matches("fontcolor=\"#c81e1e\"").count(), 1);
}

#[test]
fn a_large_ontology_shows_its_structure_and_not_its_annotations() {
    let class = |n| {
        format!(
            ":C{n} a owl:Class ; rdfs:label 'sort {n}'@en ; :status 'stable' ;
               rdfs:subClassOf :Top ; owl:disjointWith :C0 ."
        )
    };
    let sandbox = Sandbox::new().turtle("a.ttl", &String::from_iter((1..30).map(class)));
    let draw = |more| sandbox.run(&format!("draw a.ttl --to dot {more}")).expect(0, &[]).stdout;
    let overview = draw("");
    assert!(overview.contains("subClassOf") && !overview.contains("stable"), "{overview}");
    let near = draw("--focus 'sort 7' --depth 3");
    assert!(["stable", ":Top", "disjointWith"].iter().all(|it| near.contains(it)), "{near}");
    assert!(!near.contains("sort 8"), "{near}");
}

#[test]
fn hierarchies_are_drawn_of_a_thesaurus_and_of_relation_types() {
    let sandbox = Sandbox::new()
        .turtle("a.ttl", ":tea <http://www.w3.org/2004/02/skos/core#broader> :drink .")
        .turtle(
            "b.ttl",
            ":Tea rdfs:subClassOf :Drink . :brews rdfs:subPropertyOf :makes ; rdfs:label 'brews'@en, 'infuse'@fr .",
        );
    sandbox.run("draw a.ttl --hierarchy --to dot").expect(0, &[":tea", ":drink"]);
    sandbox.run("convert b.ttl -o b.cogxml").expect(0, &[]);
    let command = "draw b.cogxml --hierarchy --predicate rdfs:subPropertyOf --language fr --to dot";
    assert!(!sandbox.run(command).expect(0, &["infuse"]).stdout.contains("Drink"));
}
