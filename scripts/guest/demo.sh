# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The guest's half of "make demo".  Its arguments are those of "ptreectl load".
set -e

scene() {
	printf '\n%s\n\n' "$3"
	sed 's/^/    /' "/sys/kernel/debug/ptree/$2/tree"
}

run() {
	printf '\n$ %s\n' "$*"
	"$@"
}

echo "Linux $(uname -r), with ptree $(cat /sys/module/ptree/version)"
# shellcheck source=scripts/guest/lessons.sh
. ./lessons.sh

printf '\nA real table: which country is an address in?\n'
run ptreectl create geo patricia key=ip
run ptreectl load "$@"
run ptreectl list
run ptreectl match geo 8.8.8.8 193.0.6.139 202.12.29.205 200.160.2.3 2001:67c:2e8::2 ||
	[ $? = 1 ]
run cat /sys/kernel/debug/ptree/geo/check
