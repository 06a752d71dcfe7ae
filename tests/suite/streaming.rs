//! `saturate --stream`, alone and under Spark.

use std::collections::BTreeSet;

use crate::support::Sandbox;

/// Data in which `:below` turns out to be `rdfs:subClassOf`, so that the schema grows twice.
fn sandbox() -> Sandbox {
    let data: String = (0..200).map(|n| format!(":i{n} :owns [ :note \"_:b {n}\" ] .\n")).collect();
    let sandbox = Sandbox::new().turtle("all.ttl", &format!(":below rdfs:subPropertyOf rdfs:subClassOf . :Cat :below _:pet . _:pet :below :Animal . :owns rdfs:range :Cat . {data}"));
    sandbox.run("convert all.ttl -o a.nt").expect(0, &[]);
    sandbox.file("b.nt", "_:pet <http://e/owns> _:anon1 .\n")
}

#[test]
fn a_stream_stops_where_the_schema_would_grow_and_a_first_pass_finds_it_all() {
    let sandbox = sandbox()
        .turtle("part.ttl", ":below rdfs:subPropertyOf rdfs:subClassOf . :owns rdfs:range :Cat .")
        .file("out.nt", "old");
    sandbox
        .run("saturate --stream --schema part.ttl a.nt -o out.nt")
        .expect(2, &["<http://e/Cat> <http://e/below> _:pet . would extend the schema"]);
    assert_eq!(sandbox.read("out.nt"), "old");
    sandbox.run("saturate --extract-schema a.nt -o schema.nt").expect(0, &[]);
    assert_eq!(sandbox.read("schema.nt").lines().count(), 4);
    let streamed = sandbox
        .pipe(sandbox.read("a.nt").as_bytes(), "saturate --stream --schema schema.nt -")
        .expect(0, &[]);
    assert_eq!(
        BTreeSet::from_iter(streamed.lines()),
        BTreeSet::from_iter(sandbox.run("saturate a.nt").lines())
    );
    sandbox
        .run("saturate --stream --schema schema.nt a.nt b.nt")
        .expect(0, &["a.nt and b.nt both use _:pet"]);
    sandbox.run("saturate --stream --schema schema.nt all.ttl").expect(2, &["only N-Triples"]);
}

#[test]
#[cfg(unix)]
#[cfg_attr(not(python_tools), ignore = "needs RDFHOM_PYTHON")]
fn spark_gives_the_closure_of_one_machine_though_a_task_fails() {
    use std::os::unix::fs::PermissionsExt;
    use std::process::Command;

    let sandbox = sandbox();
    // The first task to stream writes a wrong triple, and then fails.
    let flaky = format!(
        "#!/bin/sh\ncase \"$*\" in *--stream*) mkdir '{}' 2>/dev/null && {{ echo '<urn:a> <urn:b> <urn:c> .'; exit 9; }};; esac\nexec '{}' \"$@\"\n",
        sandbox.path("failed").display(),
        env!("CARGO_BIN_EXE_rdfhom")
    );
    // Spark itself would skip this file twice over, and the space is none to an IRI.
    let sandbox = sandbox
        .file("flaky", flaky)
        .file("more/below/_c[1].nt", "<urn:a\u{A0}#b> <urn:p> _:x .\n_:x <urn:p> <urn:c> .\n");
    std::fs::set_permissions(sandbox.path("flaky"), std::fs::Permissions::from_mode(0o755))
        .unwrap();
    let python = std::env::var_os("RDFHOM_PYTHON").unwrap();
    let home = Command::new(&python)
        .args(["-c", "import pyspark; print(pyspark.__path__[0], end='')"])
        .output()
        .unwrap()
        .stdout;
    let home = String::from_utf8(home).unwrap();
    let output = Command::new(format!("{home}/bin/spark-submit"))
        .current_dir(sandbox.path(""))
        .envs([
            ("SPARK_HOME", &*home),
            ("SPARK_SCALA_VERSION", "2.13"),
            ("SPARK_LOCAL_IP", "127.0.0.1"),
        ])
        .env("PYSPARK_PYTHON", &python)
        .args(["--master", "local-cluster[2,1,1024]", "--conf", "spark.ui.enabled=false"])
        .arg(crate::support::repository().join("spark/saturate.py"))
        .args(["a.nt", "b.nt", "more", "-o", "parts", "--partitions", "4", "--rdfhom"])
        .arg(sandbox.path("flaky"))
        .output()
        .unwrap();
    assert!(
        output.status.success() && sandbox.path("failed").exists(),
        "{}",
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat())
    );

    let parts = crate::support::files_in(&sandbox.path("parts"))
        .into_iter()
        .filter(|path| path.file_name().unwrap().to_string_lossy().starts_with("part-"));
    let sandbox = sandbox.file(
        "spark.nt",
        String::from_iter(parts.map(|path| std::fs::read_to_string(path).unwrap())),
    );
    sandbox.run("saturate a.nt b.nt more -o one.nt").expect(0, &[]);
    assert_eq!(sandbox.read("spark.nt").lines().count(), sandbox.read("one.nt").lines().count());
    sandbox.run("diff --isomorphic spark.nt one.nt").expect(0, &[]);
}
