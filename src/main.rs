//! The `lpqaoa` program.

fn main() -> std::process::ExitCode {
    lpqaoa::command_line()
}
