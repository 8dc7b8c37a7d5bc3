# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# For the test kernel, booted with kmemleak=on.

test_every_allocation_fails_in_turn() {
	echo N >/sys/kernel/debug/failslab/ignore-gfp-wait
	echo 0 >/sys/kernel/debug/failslab/verbose
	devtest no-memory
}

# It reports an object once that is five seconds old and has been met twice unchanged.
test_kmemleak_finds_nothing() {
	exec 3>&-
	echo Y >/sys/kernel/debug/failslab/ignore-gfp-wait
	{ insmod ptree_kunit.ko && rmmod ptree_kunit; } || fail "the library's suite"
	holds "$SYS/live_bytes" 0
	rmmod ptree
	sleep 5
	{ echo scan >/sys/kernel/debug/kmemleak && echo scan >/sys/kernel/debug/kmemleak; } ||
		fail "kmemleak is off"
	holds /sys/kernel/debug/kmemleak ''
}
