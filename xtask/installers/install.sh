#!/bin/sh
# Installs Brasa for the current user. Nothing outside the home folder is touched.
set -eu
cd "$(dirname "$0")"

data=${XDG_DATA_HOME:-$HOME/.local/share}

# The old copy is removed, not overwritten, so that a host that has it open keeps running.
place() {
    mkdir -p "$2"
    rm -rf "${2:?}/$3"
    cp -R "$1" "$2/$3"
    # macOS blocks what is not notarised for as long as it is marked as downloaded.
    [ "$(uname)" != Darwin ] || xattr -dr com.apple.quarantine "$2/$3" 2>/dev/null || true
    echo "Installed $2/$3"
}

if [ "$(uname)" = Darwin ]; then
    plugins="$HOME/Library/Audio/Plug-Ins"
    place Brasa.vst3 "$plugins/VST3" Brasa.vst3
    place Brasa.clap "$plugins/CLAP" Brasa.clap
    [ ! -d Brasa.component ] || place Brasa.component "$plugins/Components" Brasa.component
    place Brasa.app "$HOME/Applications" Brasa.app
else
    place Brasa.vst3 "$HOME/.vst3" Brasa.vst3
    place Brasa.clap "$HOME/.clap" Brasa.clap
    if [ -f bin/brasa-live ]; then
        place brasa.png "$data/icons/hicolor/128x128/apps" brasa.png
        place brasa-live.desktop "$data/applications" brasa-live.desktop
        # A desktop's PATH may lack ~/.local/bin.
        { grep -v '^Exec=' brasa-live.desktop; echo "Exec=\"$HOME/.local/bin/brasa-live\""; } \
            >"$data/applications/brasa-live.desktop"
    fi
fi
for program in bin/*; do place "$program" "$HOME/.local/bin" "${program#bin/}"; done
place completions/brasa.bash "$data/bash-completion/completions" brasa
place completions/brasa.fish "$data/fish/vendor_completions.d" brasa.fish
place completions/_brasa "$data/zsh/site-functions" _brasa

case ":$PATH:" in
    *":$HOME/.local/bin:"*) ;;
    *) echo "Add $HOME/.local/bin to your PATH to run brasa by name." ;;
esac
