#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# guest.sh KERNEL [OPTION...] COMMAND
#
# Runs a shell command in /work of a fresh guest, which has no network device
# and no disk.  KERNEL is one of kernel.sh's.
#
#   -f FILE[:PATH]  copy in a file or folder, by default to /work
#   -p PROGRAM      copy in a program, with its libraries, to /usr/local/bin
#   -I PROGRAM      run this static program as init, in place of busybox
#   -a ARGUMENTS    add to the kernel's command line
#   -c CPUS  -m MEGABYTES  -t SECONDS
#   -i              give COMMAND the terminal
#
# The exit status is COMMAND's, or 125 if the kernel warned or the guest died or
# hung.  The kernel's log is left in $GUEST_LOG, by default build/KERNEL.log.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

TROUBLE='WARNING:|BUG:|BUG |Oops|UBSAN:|Kernel panic|rcu.*stall|blocked for more than|Objects remaining'

name=$1
shift
cpus=2 memory=1024 seconds=600 interactive='' init='' extra_args=''
log=${GUEST_LOG:-$BUILD/$name.log}

mkdir -p "$BUILD"
tmp=$(mktemp -d)
root=$tmp/root
trap 'rm -rf "$tmp"' EXIT
mkdir -p "$root"/{bin,dev,etc,proc,sys,tmp,work}
chmod 1777 "$root/tmp"

add_file() {
	local from=${1%%:*} to

	to=/work/$(basename "$from")
	[[ $1 != *:* ]] || to=${1#*:}
	mkdir -p "$root/$(dirname "$to")"
	cp -RLT --copy-contents "$from" "$root/$to"
}

add_program() {
	local library

	add_file "$1:${2:-/usr/local/bin/$(basename "$1")}"
	for library in $(ldd "$1" 2>/dev/null | grep -o '/[^ ]*' || true); do
		add_file "$library:$library"
	done
}

while getopts f:p:I:a:c:m:t:i option; do
	case $option in
	f) add_file "$OPTARG" ;;
	p) add_program "$OPTARG" ;;
	I) init=$OPTARG ;;
	a) extra_args+=" $OPTARG" ;;
	c) cpus=$OPTARG ;;
	m) memory=$OPTARG ;;
	t) seconds=$OPTARG ;;
	i) interactive=1 seconds=0 ;;
	*) exit 2 ;;
	esac
done
shift $((OPTIND - 1))

need busybox-static:busybox cpio:cpio
[ "$name" = uml ] || need qemu-system-x86:qemu-system-x86_64
kernel=$("$TOP/scripts/kernel.sh" "$name")

add_program "$(command -v busybox)" /bin/busybox
add_file "${init:-$TOP/scripts/guest/init}:/init"
printf '%s\n' "$*" >"$root/job"
[ -z "$interactive" ] || touch "$root/interactive"
(cd "$root" && chmod -R a+rX . && find . | cpio --quiet -o -H newc -R 0:0) >"$tmp/initrd"

args="panic=-1 panic_on_warn=1 oops=panic softlockup_panic=1 hung_task_panic=1$extra_args"
[ -t 1 ] || args+=" TERM=dumb"

run_qemu() {
	local accel=tcg,thread=multi stdio=stdio,id=io,signal=on

	if [ -w /dev/kvm ] && [ "$("$TOP/scripts/accelerator.sh" "$kernel/image")" = kvm ]; then
		accel=kvm
	fi
	[ -z "$interactive" ] || stdio=stdio,id=io,signal=off
	timeout --foreground -k 5 "$seconds" qemu-system-x86_64 -accel "$accel" \
		-nodefaults -nic none -display none -no-reboot -smp "$cpus,sockets=$cpus" \
		-m "$memory" -kernel "$kernel/image" -initrd "$tmp/initrd" \
		-append "console=ttyS0 no_timer_check tsc=reliable $args" -serial "file:$log" \
		-chardev "$stdio" -serial chardev:io -serial "file:$tmp/status"
}

# It signals its whole process group when it dies, so it must have its own,
# and it can only write to pipes reliably.
run_uml() {
	# shellcheck disable=SC2086 # each is an argument of its own
	{ { timeout -k 5 "$seconds" "$kernel/image" mem="${memory}M" initrd="$tmp/initrd" \
		uml_dir="$tmp" con=null ssl=null con0=null,fd:1 con1=null,fd:3 con2=null,fd:4 \
		$args 2>&1 | cat >"$log"; } 4>&1 | cat >"$tmp/status"; } 3>&1 | cat
}

: >"$tmp/status"
ended=0
if [ "$name" = uml ]; then
	run_uml </dev/null 2>/dev/null || ended=$?
elif [ -n "$interactive" ]; then
	run_qemu || ended=$?
else
	run_qemu </dev/null || ended=$?
fi

guest_failed() {
	echo "guest $name: $1; its log is $log" >&2
	grep -E -m1 -A40 "$TROUBLE" "$log" >&2 || tail -n 15 "$log" >&2
	exit 125
}

! grep -qE "$TROUBLE" "$log" || guest_failed "the kernel warned"
[[ $ended != 124 && $ended != 137 ]] || guest_failed "it hung for $seconds seconds"
status=$(sed -n 's/^finished \([0-9]*\).*/\1/p' "$tmp/status")
[ -n "$status" ] || guest_failed "it died"
# User-Mode Linux now and then aborts once it has powered down, which harms nothing.
[ "$ended" = 0 ] || grep -q 'reboot: ' "$log" || guest_failed "it died"
exit "$status"
