#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# accelerator.sh IMAGE
#
# Prints "kvm" if KVM can boot the kernel IMAGE, or else "tcg".  Some virtual
# machines offer a /dev/kvm under which an ordinary guest spins for ever, so
# only a boot tells.  The answer is kept until the host restarts.
set -euo pipefail
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

# With nothing to run, a kernel that has booted panics.
boots_under_kvm() {
	local log

	log=$(timeout --foreground -k 5 10 qemu-system-x86_64 -accel kvm -nodefaults -nic none \
		-display none -no-reboot -smp 2,sockets=2 -m 512 -kernel "$1" -serial stdio \
		-append 'console=ttyS0 panic=-1' </dev/null 2>&1) || return
	[[ $log =~ 'Unable to mount root fs'|'No working init found' ]]
}

boot=$(</proc/sys/kernel/random/boot_id)
mkdir -p "$CACHE"
exec 9>"$CACHE/accelerator.lock"
flock 9

if ! grep -qs "^$boot " "$CACHE/accelerator"; then
	if boots_under_kvm "$1"; then
		echo "$boot kvm" >"$CACHE/accelerator"
	else
		say "KVM cannot boot a guest here, so QEMU will emulate the CPUs"
		echo "$boot tcg" >"$CACHE/accelerator"
	fi
fi
cut -d' ' -f2 "$CACHE/accelerator"
