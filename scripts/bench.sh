#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# make bench.  Takes ROUTES, WORKLOADS, ROUNDS and MAX_KEYS from the environment.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

workloads=${WORKLOADS:-u64-10k u64-1m u64-dense words paths routes4 routes6 device scaling}
rounds=${ROUNDS:-5}
data=$BUILD/bench
samples=$BUILD/bench.samples
export PYTHONPATH=$TOP/scripts PYTHONDONTWRITEBYTECODE=1

prepare_strings() {
	local words source

	[ ! -e "$data/$1" ] || return 0
	if [ "$1" = words ]; then
		words=${WORDS:-$(unpacked wamerican-insane './usr/share/dict/*')/usr/share/dict/american-english-insane}
		python3 "$TOP/bench/prepare.py" strings "$data/words" <"$words"
	else
		source=$("$TOP/scripts/kernel.sh" source)
		find "$source" -type f -printf '%P\n' |
			python3 "$TOP/bench/prepare.py" strings "$data/paths"
	fi
}

# Prints the folder of the prepared routes, which is named after their source.
prepare_routes() {
	local files dir

	route_files files
	dir=$data/routes-$(cat "${files[@]}" "$TOP/bench/prepare.py" | sha256sum | cut -c1-8)
	if [ ! -d "$dir" ]; then
		say "Working out the right answers for the routes"
		mkdir -p "$dir.part"
		python3 "$TOP/bench/prepare.py" routes "$dir.part" "${files[@]}"
		mv "$dir.part" "$dir"
	fi
	echo "$dir"
}

# in_guest KERNEL [OPTION...] COMMAND.  Each workload has a freshly booted one.
in_guest() {
	local kernel=$1 modules

	modules=$(BUILD_NAME=bench-$kernel "$TOP/scripts/modules.sh" "$kernel" PTREE_BENCH=y)
	"$TOP/scripts/guest.sh" "$kernel" -m 2048 -t 900 -f "$modules/ptree.ko" \
		-f "$modules/bench/ptree_bench.ko" -p "$data/run" "${@:2:$#-2}" \
		"insmod ptree.ko && ${*: -1}"
}

run_workload() {
	local run="run module ptree_bench.ko 'workload=$1 rounds=$rounds${MAX_KEYS:+ max_keys=$MAX_KEYS}'"
	local routes

	case $1 in
	u64-10k | u64-1m | u64-dense) in_guest uml "$run" ;;
	scaling) in_guest stock "$run" ;;
	words | paths)
		prepare_strings "$1"
		in_guest uml -f "$data/$1" "$run"
		;;
	routes4 | routes6)
		routes=$(prepare_routes)
		[ ! -e "$routes/$1" ] || in_guest uml -f "$routes/$1" "$run"
		;;
	device)
		routes=$(prepare_routes)
		[ ! -e "$routes/routes4" ] ||
			in_guest uml -f "$routes/device-load" -f "$routes/device-match" "
			for round in \$(seq $rounds); do
				echo create routes patricia key=ip >/dev/ptree &&
				run device load device-load $(($(wc -l <"$routes/device-load") - 1)) &&
				run device match device-match $(grep -o ' [0-9]' "$routes/device-match" | wc -l) &&
				echo destroy routes >/dev/ptree || exit
			done"
		;;
	*) die "no workload named $1" ;;
	esac
}

need gcc:gcc libc6-dev:stdio.h python3:python3
mkdir -p "$data"
cc -O2 -Wall -o "$data/run" "$TOP/bench/run.c"
: >"$samples"
for workload in $workloads; do
	say "Measuring $workload"
	# What is not a sample is an error message.
	run_workload "$workload" | tee -a "$samples" | sed '/ [0-9]*$/d' >&2
done
python3 "$TOP/bench/report.py" "$samples" "$BUILD/bench.tsv"
