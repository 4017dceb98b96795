//! The daemon: publishes each connected monitor's EDID on D-Bus.

fn main() -> std::process::ExitCode {
    edidd::daemon::process::main()
}
