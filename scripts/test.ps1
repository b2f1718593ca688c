# Installs what is missing and runs the tests. The arguments go to `cargo test`: scripts\test.ps1 [ARGS]
. "$PSScriptRoot\setup.ps1"
Invoke-Cargo test $args
