#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# make mutants, or mutants.sh PATCH...: breaks a copy of the module with each
# patch in tests/mutants, and expects the tests that the patch names to fail.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=scripts/suites.sh
. "$(dirname "$0")/suites.sh"

# try_mutant PATCH KIND [SUITE [TEST]], the last three being its "Caught by".
try_mutant() {
	local kernel=debug options=(PTREE_TESTS=y)

	[ "$2" != stock ] || kernel=stock options=()
	local BUILD_NAME=mutant-$kernel
	local dir=$BUILD/$BUILD_NAME headers

	headers=$("$TOP/scripts/kernel.sh" $kernel)/build
	copy_module_source "$dir"
	patch -s -p1 --no-backup-if-mismatch -d "$dir" <"$1" >&2 || die "$1 no longer applies"
	kmake -C "$headers" M="$dir" "${options[@]}" modules
	kmake -C "$headers" M="$dir/tests/faults" modules
	case $2 in
	kunit) kunit_suites debug "$3" '' -t 120 2>&1 ;;
	leaks) leak_suite 2>&1 ;;
	*) ONLY=$4 guest_suites "$2" "$3" -t 120 2>&1 ;;
	esac
}

RESULTS=$BUILD/mutants JOB=mutant
export GUEST_LOG=$RESULTS/guest.log
need patch:patch
prepare_tests
[ $# -gt 0 ] || set -- "$TOP"/tests/mutants/*.patch

survivors=0
for patch; do
	name=$(basename "$patch" .patch)
	read -ra caught_by < <(sed -n 's/^Caught by: //p' "$patch")
	try_mutant "$patch" "${caught_by[@]}" >"$RESULTS/$name.txt"
	# A guest that does not boot, or hangs, has caught nothing.
	if how=$(grep -m1 -oE 'BUG: KASAN: [a-z-]+|^not ok [a-z-]+\.[a-z_0-9]+$' "$RESULTS/$name.txt"); then
		echo "caught $name: ${how#not ok }"
	else
		echo "SURVIVED $name; see $RESULTS/$name.txt"
		survivors=$((survivors + 1))
	fi
done
echo "$(($# - survivors)) passed, $survivors failed"
[ $survivors = 0 ]
