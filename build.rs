//! Tests on outside data are compiled as ignored unless `RDFHOM_DATA` says where that data is.

fn main() {
    println!("cargo::rerun-if-env-changed=RDFHOM_DATA");
    if std::env::var_os("RDFHOM_DATA").is_some_and(|path| !path.is_empty()) {
        println!("cargo::rustc-cfg=outside_data");
    }
}
