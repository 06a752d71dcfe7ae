//! The main jobs on published ontologies.

use serde_json::json;

use crate::support::{Sandbox, data};

fn sandbox() -> Sandbox {
    Sandbox::new().copy(".", &data("ontologies"))
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn closures_have_the_known_sizes() {
    let sandbox = sandbox();
    let cases = [
        ("cidoc-crm-7.1.3.rdf crm-bayeux.ttl", 4394, 5244),
        ("schema-org.nq", 17_823, 21_854),
        ("dcterms.nq", 700, 956),
        ("music-ontology.rdfs", 2141, 2194),
        ("foaf.rdf", 466, 470),
    ];
    for (files, stated, closed) in cases {
        let size =
            |command| sandbox.run(&format!("{command} {files}")).expect(0, &[]).lines().len();
        assert_eq!((size("convert"), size("saturate")), (stated, closed), "{files}");
    }
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs RDFHOM_DATA")]
fn the_bayeux_tapestry_depicts_a_persistent_item() {
    let crm = "@prefix crm: <http://www.cidoc-crm.org/cidoc-crm/> .";
    let claim = |class| {
        format!("{crm} _:x a crm:E18_Physical_Thing ; crm:P62_depicts _:y . _:y a crm:{class} .")
    };
    let sandbox = sandbox()
        .turtle("yes.ttl", &claim("E77_Persistent_Item"))
        .turtle("no.ttl", &claim("E58_Measurement_Unit"));
    let ask =
        |file| sandbox.run(&format!("entails cidoc-crm-7.1.3.rdf crm-bayeux.ttl {file} --json"));

    let mapping = ask("yes.ttl").expect(0, &[]).json()["mapping"].clone();
    let [thing, item] = ["_:x", "_:y"].map(|blank| mapping[blank].as_str().unwrap().to_owned());
    let depicts = format!("{thing} <http://www.cidoc-crm.org/cidoc-crm/P62_depicts> {item} .");
    sandbox.run("saturate cidoc-crm-7.1.3.rdf crm-bayeux.ttl").expect(0, &[&depicts]);

    let no = ask("no.ttl").expect(1, &["E58_Measurement_Unit"]).json();
    assert_eq!(
        (&no["verdict"], no["unmatched"].as_array().unwrap().len()),
        (&json!("not-entailed"), 3)
    );
}
