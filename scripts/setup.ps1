# What run.ps1 and test.ps1 share. It installs what is missing with winget, and says so first.
$ErrorActionPreference = 'Stop'

function Install-Package([string] $Id, [string[]] $More = @()) {
    Write-Host "hlsl-lab: installing $Id"
    winget install --exact --id $Id --accept-package-agreements --accept-source-agreements @More
    if ($LASTEXITCODE -ne 0) { throw "winget could not install $Id" }
}

# An installer sets variables for new shells only.
function Update-Environment {
    $env:Path = ('Machine', 'User' | ForEach-Object { [Environment]::GetEnvironmentVariable('Path', $_) }) -join ';'
    $env:VULKAN_SDK = [Environment]::GetEnvironmentVariable('VULKAN_SDK', 'Machine')
}

# The Vulkan SDK has an optimised shaderc, and the validation layer that the tests need.
function Invoke-Cargo([string] $Command, [string[]] $Arguments) {
    $vswhere = "${env:ProgramFiles(x86)}\Microsoft Visual Studio\Installer\vswhere.exe"
    if (-not ((Test-Path $vswhere) -and (& $vswhere -products * -requires Microsoft.VisualStudio.Component.VC.Tools.x86.x64))) {
        Install-Package Microsoft.VisualStudio.2022.BuildTools '--override', '--passive --wait --add Microsoft.VisualStudio.Workload.VCTools --includeRecommended'
    }
    if (-not (Get-Command cargo -ErrorAction SilentlyContinue)) { Install-Package Rustlang.Rustup; Update-Environment }
    if (-not $env:VULKAN_SDK) { Install-Package KhronosGroup.VulkanSDK; Update-Environment }
    if (-not $env:SHADERC_LIB_DIR) { $env:SHADERC_LIB_DIR = Join-Path $env:VULKAN_SDK 'Lib' }
    $manifest = Join-Path $PSScriptRoot '..\Cargo.toml'
    cargo $Command --locked --no-default-features --manifest-path $manifest @Arguments
    exit $LASTEXITCODE
}
