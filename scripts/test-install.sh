#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# make test-install [ROUTES=FILE]: installs ptree both ways, each into a folder of
# its own, and uses the result in a guest.  The first takes the committed source.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=scripts/suites.sh
. "$(dirname "$0")/suites.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
RESULTS=$BUILD/installs
rm -rf "$RESULTS"
mkdir -p "$RESULTS"

need git:git kmod:modinfo gcc:gcc make:make busybox-static:busybox cpio:cpio \
	qemu-system-x86:qemu-system-x86_64
headers=$("$TOP/scripts/kernel.sh" stock)/build
release=$(sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' "$headers/include/generated/utsrelease.h")
if [ -n "${ROUTES:-}" ]; then
	cp "$ROUTES" "$work/list"
else
	printf '%s\n' 192.0.2.0/24 8.0.0.0/9 2001:db8::/32 >"$work/list"
fi

# try_in_guest NAME MODULE PTREECTL SAMPLES
try_in_guest() {
	local tool

	mapfile -t tool < <(ptreectl_options "$3")
	if "$TOP/scripts/guest.sh" stock -f "$2" "${tool[@]}" -f "$4/ptree_example.ko" -f "$work/list" '
		insmod ptree.ko && insmod ptree_example.ko && ptreectl create t patricia key=ip &&
		ptreectl load t list && ptreectl list && ptreectl match t 8.8.8.8' | sed 's/^/# /'; then
		echo "ok $1"
	else
		echo "not ok $1"
	fi
}

from_clone() {
	local prefix=$work/root/usr/local

	git clone -q "file://$TOP" "$work/clone" &&
		kmake -C "$work/clone" install KDIR="$headers" DESTDIR="$work/root" &&
		kmake -C "$work/clone/samples" KDIR="$headers" KVER="$release" PREFIX="$prefix" &&
		try_in_guest clone "$work/root/lib/modules/$release/extra/ptree.ko" \
			"$prefix/bin/ptreectl" "$work/clone/samples"
}

# DKMS is unpacked and given trees of its own, so it touches nothing of this machine's.
from_package() {
	local root=$work/package built package version

	version=$(cat "$TOP/VERSION")
	built=$root/dkms/ptree/$version/$release/$(uname -m)/module
	for package in "$BUILD"/deb/ptree-{dkms,tools}_*.deb; do
		dpkg-deb -x "$package" "$root" || return
	done
	mkdir -p "$root"/{dkms,modules}
	sign_file=none "$dkms" build "ptree/$version" -k "$release" --kernelsourcedir "$headers" \
		--sourcetree "$root/usr/src" --dkmstree "$root/dkms" --installtree "$root/modules" \
		>/dev/null &&
		kmake -C "$root/usr/share/doc/ptree-dkms/examples" KDIR="$headers" PREFIX="$root/usr" \
			SYMVERS="$built/Module.symvers" &&
		try_in_guest package "$built/ptree.ko" "$root/usr/bin/ptreectl" \
			"$root/usr/share/doc/ptree-dkms/examples"
}

"$TOP/scripts/deb.sh"
dkms=$(unpacked dkms ./usr/sbin/dkms)/usr/sbin/dkms
job clone from_clone
job package from_package
summarize --counts
