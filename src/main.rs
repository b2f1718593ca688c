use std::process::ExitCode;

fn main() -> ExitCode {
    hlsl_lab::run_command_line()
}
