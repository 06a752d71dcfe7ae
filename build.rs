//! A test that needs something from outside is compiled as ignored unless a variable says where that is.

fn main() {
    for (variable, cfg) in [
        ("RDFHOM_DATA", "outside_data"),
        ("RDFHOM_POSTGRES", "postgres_server"),
        ("RDFHOM_PYTHON", "python_tools"),
    ] {
        println!("cargo::rerun-if-env-changed={variable}");
        if std::env::var_os(variable).is_some_and(|value| !value.is_empty()) {
            println!("cargo::rustc-cfg={cfg}");
        }
    }
}
