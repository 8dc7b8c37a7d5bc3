#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# make shell [KERNEL=debug] [FILES='list.txt ...']
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

kernel=${KERNEL:-stock}
[ "$kernel" = stock ] || [ "$kernel" = debug ] || die "KERNEL is stock or debug"
options=()
for file in ${FILES:-}; do
	[ -r "$file" ] || die "cannot read $file"
	options+=(-f "$file")
done

boot_with_ptree "$kernel" -i "${options[@]}" "
	echo 'ptree is loaded.  Try \"ptreectl --help\"; \"exit\" ends the guest.'
	PS1='guest# ' sh -i || true"
