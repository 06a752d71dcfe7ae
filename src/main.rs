//! The `rdfhom` command.

#[global_allocator]
static ALLOCATOR: rdfhom::cli::Allocator = rdfhom::cli::Allocator;

fn main() -> std::process::ExitCode {
    rdfhom::cli::main(std::env::args_os().collect()).into()
}
