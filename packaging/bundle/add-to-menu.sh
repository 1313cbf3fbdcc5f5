#!/bin/sh
# Add the program in this folder to your desktop's menu. Run it again after moving the folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
case $here in *[\"\`\$\\%\&\|]*)
    echo "A menu entry cannot hold the path $here. Move this folder to a plainer one." >&2
    exit 1
esac
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
sed "s|FOLDER|$here|" "$here/seizure-reviewer.desktop" > "$menu/seizure-reviewer.desktop"
echo "Wrote $menu/seizure-reviewer.desktop"
