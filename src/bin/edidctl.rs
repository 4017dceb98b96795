//! The command line: lists, reads, compares and repairs the EDIDs of monitors.

fn main() -> std::process::ExitCode {
    edidd_ctl::main()
}
