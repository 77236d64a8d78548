#!/bin/sh
# uninstall.sh ROOT removes the files that install.sh listed, and leaves what a user has put among them.
set -eu
root=${1:-/.}
case $root in /*) ;; *) root=$PWD/$root ;; esac
manifest=$root/share/monoverify/installed-files
if [ ! -f "$manifest" ]; then
    echo "nothing that \`make install\` wrote is in $root"
    exit 0
fi
while IFS= read -r file; do
    rm -f "$root/$file"
done <"$manifest"
rm "$manifest"
for folder in "$root/share/monoverify" "$root/share/doc/monoverify"; do
    if [ -d "$folder" ]; then
        find "$folder" -depth -type d -empty -delete
    fi
done
echo "removed monoverify from $root"
