#!/bin/sh
# dist.sh NAME FOLDER packs the sources as FOLDER/NAME.tar.gz. In a git checkout those are the
# tracked files; in an unpacked tarball, all but what was built. One commit gives one tarball.
set -eu

name=$1
folder=$2
list=$folder/$name.files

if [ -e .git ]; then
    git ls-files -z >"$list"
    date=$(git log -1 --format=%ct)
else
    find . \( -path ./build -o -samefile "$folder" -o -name __pycache__ \) -prune \
        -o ! -type d -printf '%P\0' | LC_ALL=C sort -z >"$list"
    date=$(stat -c %Y Makefile)
fi

tar --create --file "$folder/$name.tar" --null --files-from "$list" --transform "s,^,$name/,S" \
    --owner=0 --group=0 --numeric-owner --mode=go=rX --mtime="@${SOURCE_DATE_EPOCH:-$date}"
gzip --force --no-name "$folder/$name.tar"
rm "$list"
echo "$folder/$name.tar.gz"
