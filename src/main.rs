//! The `shieldc` command.

fn main() -> std::process::ExitCode {
    shieldc::run_command_line()
}
