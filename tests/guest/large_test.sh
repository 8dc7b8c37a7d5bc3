# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Too much for a kernel with KASAN in the time of "make test".

# tests/routing.py wrote the table, the questions and the right answers.
answers_agree() {
	local way

	for way in single batched; do
		cat "routing/$way" >&3 || fail "$way"
		cat <&3 >/tmp/answers
		same /tmp/answers "routing/$1"
	done
	is_sound routes "$(cat "routing/$1.count")"
	echo "# routes $1 the deletions: $(cat "$TREES/routes/count")"
}

test_routing_table() {
	send 'create routes patricia key=ip'
	{ echo 'load routes'; cat routing/table; } >/dev/ptree || fail "$(cat "$SYS/last_error")"
	answers_agree before
	cat routing/deletions >/dev/ptree || fail "$(cat "$SYS/last_error")"
	answers_agree after
}

test_host_bits_in_an_indexed_tree() {
	local prefix

	send 'create t patricia key=ip'
	seq 0 4999 | awk '{ printf "192.%d.%d.0/24\n", $1 / 256, $1 % 256 }' | fill t
	for prefix in 127.0.0.1/1 255.255.255.255/1 127.255.255.255/2 199.255.255.255/5; do
		send "put t $prefix" "delete t $prefix"
		is_sound t 5000
		ask 'match t 10.0.0.1 64.0.0.1 128.0.0.1 193.0.0.1' '-|-|-|-'
	done
}

# The index ends at 64 bits, so all of these share a slot, and are more than it can count.
test_many_hosts_in_one_network() {
	seq 0 69999 | awk '{ printf "2001:db8::%x:%x\n", 1 + $1 / 4096, $1 % 4096 }' >/tmp/hosts
	send 'create t patricia key=ip' 'put t 2001:db8::/64 net'
	fill t </tmp/hosts
	is_sound t 70001
	ask 'match t 2001:db8::12:16f 2001:db8::12:170' '2001:db8::12:16f/128|2001:db8::/64 net'
	sed '$d; s/^/delete t /' /tmp/hosts >/tmp/deletions
	cat /tmp/deletions >&3 || fail "$(cat "$SYS/last_error")"
	is_sound t 2
	ask 'match t 2001:db8::12:16f 2001:db8::1:0' '2001:db8::12:16f/128|2001:db8::/64 net'
	rm /tmp/hosts /tmp/deletions
}

test_structure_dumps_have_a_stated_limit() {
	seq 200000 | fill patricia
	prints 0 '200000 *' wc -l "$DEBUG/patricia/nodes"
	send 'put patricia 0'
	fails_with EFBIG cat "$DEBUG/patricia/dot"
	holds "$SYS/last_error" '*over 200000 entries*'
	prints 0 '200001 *' wc -l "$DEBUG/patricia/entries"
}

# With grace periods held up, nothing but the throttle stops the backlog's growth.
test_retired_memory_is_bounded() {
	local most

	most=$(devtest flood $((8 << 20))) || fail flood
	echo "# at most $most bytes waited for a stalled grace period"
	[ "$most" -gt $((8 << 20)) ] && [ "$most" -lt $((17 << 20)) ]
}

test_scale() {
	exec 3>&-
	devtest scale "${SCALE:-200000}" "${JUDGE_TIMES:-0}"
}
