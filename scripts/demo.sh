#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# make demo [ROUTES=FILE]
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

declare -a tables
route_files tables
options=(-f "$TOP/scripts/guest/demo.sh" -f "$TOP/scripts/guest/lessons.sh")

if [ -n "${ROUTES:-}" ]; then
	boot_with_ptree stock "${options[@]}" -f "$ROUTES:/work/routes" \
		'if gzip -t routes 2>/dev/null; then mv routes routes.gz; gunzip routes.gz; fi
		sh demo.sh geo routes'
else
	boot_with_ptree stock "${options[@]}" -f "${tables[0]}" -f "${tables[1]}" \
		'sh demo.sh --second=to geo geoip geoip6'
	printf '\nThe table is from IPFire Location (CC BY-SA 4.0), by way of tor-geoipdb.\n'
fi
echo 'For a prompt in such a guest: make shell'
