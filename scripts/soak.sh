#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# make soak [MINUTES=5] [SEED=N]: the long forms of the tests.  MINUTES is for
# the torture and the races; the rest does a fixed amount of work.
set -euo pipefail
shopt -s inherit_errexit
SEED=${SEED:-$(($(od -An -N3 -tu4 /dev/urandom)))}
# shellcheck source=scripts/suites.sh
. "$(dirname "$0")/suites.sh"

RESULTS=$BUILD/soak
seconds=$((${MINUTES:-5} * 60))
limit=$((3600 + 2 * seconds))

# Shared among the kinds of tree in kunit/subject.c.
TORTURE_READS=100000000
kinds=$(grep -c '^	{ ".*PTREE_KEY_' "$TOP/kunit/subject.c")

kunit_on_i386() {
	local source kernel

	source=$("$TOP/scripts/kernel.sh" source)
	kernel=$("$TOP/scripts/kernel.sh" i386)/build
	make -s -C "$kernel" ARCH=i386 headers
	cc -m32 -Os -static -nostdlib -nostdinc -fno-stack-protector -fno-asynchronous-unwind-tables \
		-I "$kernel/usr/include" -include "$source/tools/include/nolibc/nolibc.h" \
		-o "$BUILD/init32" "$TOP/tests/init32.c"
	"$TOP/scripts/guest.sh" i386 -I "$BUILD/init32" -m 768 -a kunit.enable=1 \
		-f "$BUILD/i386/ptree.ko" -f "$BUILD/i386/kunit/ptree_kunit.ko" "seed=$SEED" ||
		echo "not ok the guest's kernel"
	kunit_results '*' | grep -v '^# [a-z ]*: [0-9]*$'
}

say "Soaking with SEED=$SEED"
prepare_tests
build_for debug
say "Building for the i386 and User-Mode kernels"
"$TOP/scripts/modules.sh" i386 >/dev/null
"$TOP/scripts/modules.sh" uml PTREE_TESTS=y >/dev/null

# These have the machine to themselves: one needs both CPUs, and one watches for stalls.
job torture kunit_suites debug ptree-torture \
	"torture_ms=$((800 * seconds / kinds)) torture_reads=$((TORTURE_READS / kinds + 1))" -t $limit
ONLY=scale GUEST_ENV='SCALE=10000000 JUDGE_TIMES=1' job scale guest_suites uml large -m 6144 -t $limit

{
	GUEST_ENV='FUZZ_LINES=1000000 ROUND_TRIPS=20000' job parser guest_suites debug writes -t $limit
	GUEST_ENV="RELOADS=100 RACE_SECONDS=$((seconds / 20 + 2))" \
		job lifetimes guest_suites debug lifetimes -t $limit
	job leaks leak_suite
} &
job interleavings kunit_suites uml ptree-interleave long_forms=1 -m 2048 -t $limit
job histories kunit_suites uml ptree-random long_forms=1 -t $limit
job i386 kunit_on_i386
wait

echo "SEED=$SEED"
summarize --counts
