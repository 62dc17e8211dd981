# Installs Brasa for the current user. Close any host that has it open first.
$ErrorActionPreference = "Stop"
$programs = Join-Path $env:LOCALAPPDATA "Programs"

function Place($source, $folder) {
    New-Item -ItemType Directory -Force $folder | Out-Null
    Copy-Item -Recurse -Force (Join-Path $PSScriptRoot $source) $folder
    Write-Host "Installed $source in $folder"
}

Place "Brasa.vst3" (Join-Path $programs "Common\VST3")
Place "Brasa.clap" (Join-Path $programs "Common\CLAP")
Place "bin\*" (Join-Path $programs "Brasa")
Place "completions\brasa.ps1" (Join-Path $programs "Brasa\completions")
Write-Host "Add $(Join-Path $programs 'Brasa') to your PATH to run brasa by name."
