#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# run.sh SUITE...
#
# Runs in a guest.  A suite is SUITE_test.sh here, and its tests are the
# functions test_*.  With $ONLY, only those whose names contain that.
here=$(dirname "$0")
# shellcheck source=tests/guest/lib.sh
. "$here/lib.sh"

reset_module() {
	local tree

	[ -e /dev/ptree ] || insmod ptree.ko || return
	for tree in "$TREES"/*; do
		case ${tree##*/} in
		patricia | btree234) ;;
		*) echo "destroy ${tree##*/}" ;;
		esac
	done >/dev/ptree
	printf '%s\n' 'create patricia patricia' 'clear patricia' \
		'create btree234 btree234' 'clear btree234' >/dev/ptree
}

for suite; do
	# shellcheck disable=SC2013 # a name is a word
	for name in $(sed -n "s/^test_\\(.*${ONLY:-}.*\\)() {\$/\\1/p" "$here/${suite}_test.sh"); do
		# shellcheck disable=SC1090
		if reset_module && (exec 3<>/dev/ptree && . "$here/${suite}_test.sh" && "test_$name"); then
			echo "ok $suite.$name"
		else
			echo "not ok $suite.$name"
			rmmod ptree_filter ptree 2>/dev/null
		fi
	done
done
# The kernel warns if a slab cache still has objects.
[ ! -e /dev/ptree ] || rmmod ptree
