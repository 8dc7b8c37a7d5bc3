#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# make pictures: the module draws each lesson, and Graphviz makes docs/img/*.svg of it.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

need graphviz:dot
dots=$BUILD/pictures
mkdir -p "$dots" "$TOP/docs/img"

# shellcheck disable=SC2016 # for the guest's shell
boot_with_ptree stock -f "$TOP/scripts/guest/lessons.sh" \
	'scene() { echo "picture $1"; ptreectl draw "$2"; }; set -e; . ./lessons.sh' |
	awk -v dots="$dots" '/^picture / { file = dots "/" $2 ".dot"; next } { print >file }'

for dot in "$dots"/*.dot; do
	dot -Tsvg "$dot" -o "$TOP/docs/img/$(basename "$dot" .dot).svg"
done
say "The pictures are in docs/img"
