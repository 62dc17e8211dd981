#!/bin/sh
# Installs Brasa for the current user. Nothing outside the home folder is touched.
set -eu
cd "$(dirname "$0")"

if [ "$(uname)" = Darwin ]; then
    vst3="$HOME/Library/Audio/Plug-Ins/VST3" clap="$HOME/Library/Audio/Plug-Ins/CLAP"
else
    vst3="$HOME/.vst3" clap="$HOME/.clap"
fi
data=${XDG_DATA_HOME:-$HOME/.local/share}

# The old copy is removed, not overwritten, so that a host that has it open keeps running.
place() {
    mkdir -p "$2"
    rm -rf "${2:?}/$3"
    cp -R "$1" "$2/$3"
    echo "Installed $2/$3"
}

place Brasa.vst3 "$vst3" Brasa.vst3
place Brasa.clap "$clap" Brasa.clap
for program in bin/*; do place "$program" "$HOME/.local/bin" "${program#bin/}"; done
place completions/brasa.bash "$data/bash-completion/completions" brasa
place completions/brasa.fish "$data/fish/vendor_completions.d" brasa.fish
place completions/_brasa "$data/zsh/site-functions" _brasa

case ":$PATH:" in
    *":$HOME/.local/bin:"*) ;;
    *) echo "Add $HOME/.local/bin to your PATH to run brasa by name." ;;
esac
