# Installs what is missing, builds hlsl-lab and runs it in the current folder: scripts\run.ps1 [ARGS]
. "$PSScriptRoot\setup.ps1"
Invoke-Cargo run (@('--bin', 'hlsl-lab', '--') + $args)
