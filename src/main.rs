use std::process::ExitCode;

fn main() -> ExitCode {
    hlsl_lab::cli::main()
}
