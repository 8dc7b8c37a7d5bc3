// SPDX-License-Identifier: GPL-2.0
/*
 * The index: a short cut past the top of a large Patricia tree.
 *
 * A table has a slot for each value of one byte of the key.  The slot says
 * where the search for keys that begin with those bytes would have got to, and
 * which stored prefix, of those that end within the byte, covers them best.  A
 * slot with many keys gets a table on the next byte.  The index changes no
 * node, and writers and walks do without it.
 *
 * The writer changes the tree, then the slots, and only then retires anything.
 * A reader that takes a node from a slot is thus in the position of one that
 * came down from the root and paused there, which the tree allows for.  Each
 * slot goes from one right answer to the next in a single store.
 */
#include <linux/slab.h>

#include "patricia_index.h"

/* Entries at which a family of keys, or a slot, gets a table. */
#define TREE_KEYS	ptree_index_keys(4096)
#define SLOT_KEYS	ptree_index_keys(96)

/* A table goes at half of that, so that no one key makes it come and go. */
#define TABLE_KEYS_MIN	(SLOT_KEYS / 2)

/* The tables that a key passes, the top one first. */
struct route {
	struct ptree_table *table[INDEX_LEVELS];
	unsigned int levels;
};

static struct ptree_slot *slot_for(struct ptree_table *table, struct bitkey key,
				   unsigned int level)
{
	return &table->slots[bitkey_byte(key, level)];
}

static struct ptree_table *table_under(const struct ptree_slot *slot)
{
	void *start = ptree_peek(slot->start);

	return start_kind(start) == START_TABLE ? start_target(start) : NULL;
}

static void find_route(const struct ptree *tree, struct bitkey key, struct route *route)
{
	struct ptree_table *table = ptree_peek(tree->index[key.ipv6]);
	unsigned int level;

	for (level = 0; table; level++) {
		route->table[level] = table;
		table = reaches_slot(key, level) ? table_under(slot_for(table, key, level)) : NULL;
	}
	route->levels = level;
}

/* What a slot must hold for the keys that share @key's first @bytes.  One is stored. */
static void *find_start(const struct ptree *tree, struct bitkey key, unsigned int bytes)
{
	const struct ptree_node *node = &tree->dummy, *next = child_for(node, key);
	int bit = bit_after_bytes(key.type, bytes);

	while (!is_upward(node, next)) {
		if (next->bit >= bit)
			return make_start(next, START_NODE);
		node = next;
		next = child_for(node, key);
	}
	return make_start(ptree_peek(next->record), START_RECORD);
}

/* @key came to its slot or left it, and the node @changed with it. */
static void update_start(const struct ptree *tree, struct ptree_table *table, unsigned int level,
			 struct bitkey key, const struct ptree_node *changed, int sign)
{
	unsigned int *entries = &table->slot_entries[bitkey_byte(key, level)];
	struct ptree_slot *slot = slot_for(table, key, level);
	void *start = ptree_peek(slot->start);
	const struct ptree_node *top = start_target(start);

	*entries += sign;
	if (start_kind(start) == START_NODE && top->bit < changed->bit)
		return;
	ptree_publish(slot->start, *entries ? find_start(tree, key, level + 1) : NULL);
}

/* The slots covered by a @key that ends within the byte at @level. */
static struct ptree_slot *covered_slots(struct ptree_table *table, unsigned int level,
					struct bitkey key, unsigned int *count)
{
	unsigned int bits = key.bits - 8 * level;

	*count = INDEX_SLOTS >> bits;
	return bits ? slot_for(table, key, level) : table->slots;
}

static void add_to_table(const struct ptree *tree, struct ptree_table *table, unsigned int level,
			 struct ptree_record *record, const struct ptree_node *added)
{
	struct bitkey key = record_key(tree->key_type, record);
	struct ptree_slot *slot;
	unsigned int count;

	if (reaches_slot(key, level)) {
		update_start(tree, table, level, key, added, 1);
		return;
	}
	for (slot = covered_slots(table, level, key, &count); count--; slot++) {
		struct ptree_record *rival = ptree_peek(slot->shorter);

		if (!rival || rival->bits < record->bits)
			ptree_publish(slot->shorter, record);
	}
}

static void remove_from_table(const struct ptree *tree, struct ptree_table *table,
			      unsigned int level, struct ptree_record *record,
			      const struct ptree_node *removed)
{
	struct bitkey key = record_key(tree->key_type, record);
	struct ptree_record *heir;
	struct ptree_slot *slot;
	unsigned int count;

	if (reaches_slot(key, level)) {
		update_start(tree, table, level, key, removed, -1);
		return;
	}
	heir = ptree_match_unindexed(tree, key);
	if (heir && heir->bits < 8 * level)
		heir = NULL;
	for (slot = covered_slots(table, level, key, &count); count--; slot++)
		if (ptree_peek(slot->shorter) == record)
			ptree_publish(slot->shorter, heir);
}

/* Enters every key that shares @record's family and first @level bytes. */
static void fill_table(const struct ptree *tree, struct ptree_table *table, unsigned int level,
		       const struct ptree_record *record)
{
	struct bitkey member = record_key(tree->key_type, record);
	struct ptree_key from = ptree_record_key(tree->key_type, record);
	int shared = bit_after_bytes(tree->key_type, level);
	struct ptree_cursor cursor;
	struct ptree_record *next;

	if (from.type == PTREE_KEY_U64)
		from.num &= ~(U64_MAX >> shared);
	else
		from.len = from.type == PTREE_KEY_IP ? 8 * level : level;

	rcu_read_lock();
	ptree_cursor_init(&cursor, tree, &(struct ptree_range){ .from = &from });
	while ((next = ptree_cursor_step(&cursor)) &&
	       bitkey_differ(member, record_key(tree->key_type, next), 0, shared) >= shared) {
		table->entries++;
		add_to_table(tree, table, level, next, &tree->dummy);
	}
	rcu_read_unlock();
}

/* Makes @start the way to the keys that share @key's first @level bytes. */
static void set_start(struct ptree *tree, const struct route *route, unsigned int level,
		      struct bitkey key, void *start)
{
	if (level)
		ptree_publish(slot_for(route->table[level - 1], key, level - 1)->start, start);
	else if (start_kind(start) == START_TABLE)
		ptree_publish(tree->index[key.ipv6], (struct ptree_table *)start_target(start));
	else
		ptree_publish(tree->index[key.ipv6], NULL);
}

/* Whether adding @key, which is absent, must bring ptree_index_add() a table. */
bool ptree_index_needs_table(const struct ptree *tree, struct bitkey key)
{
	struct route route;
	unsigned int level;

	find_route(tree, key, &route);
	if (!route.levels)
		return tree->family_entries[key.ipv6] + 1 >= TREE_KEYS;
	level = route.levels - 1;
	return route.levels < INDEX_LEVELS && reaches_slot(key, level) &&
	       route.table[level]->slot_entries[bitkey_byte(key, level)] + 1 >= SLOT_KEYS;
}

/* @record is in the tree now, with the node @added.  @spare is a zeroed table, or NULL. */
void ptree_index_add(struct ptree *tree, struct ptree_record *record,
		     const struct ptree_node *added, struct ptree_table *spare)
{
	struct bitkey key = record_key(tree->key_type, record);
	struct route route;
	unsigned int level;

	find_route(tree, key, &route);
	for (level = 0; level < route.levels; level++)
		route.table[level]->entries++;

	if (spare) {
		fill_table(tree, spare, level, record);
		set_start(tree, &route, level, key, make_start(spare, START_TABLE));
		ledger_add(&tree->ledger.bytes, sizeof(*spare));
	} else if (level) {
		add_to_table(tree, route.table[level - 1], level - 1, record, added);
	}
}

static void drop_table(struct ptree *tree, const struct route *route, unsigned int level,
		       struct bitkey key)
{
	struct ptree_table *table = route->table[level];

	if (level)
		route->table[level - 1]->slot_entries[bitkey_byte(key, level - 1)] = table->entries;
	set_start(tree, route, level, key, find_start(tree, key, level));
	ledger_add(&tree->ledger.bytes, -sizeof(*table));
	ptree_retire(&table->retired, &table->retired, sizeof(*table));
}

/* @record has left the tree, with the node @removed. */
void ptree_index_remove(struct ptree *tree, struct ptree_record *record,
			const struct ptree_node *removed)
{
	struct bitkey key = record_key(tree->key_type, record);
	struct route route;
	unsigned int level;

	find_route(tree, key, &route);
	level = route.levels;
	if (level)
		remove_from_table(tree, route.table[level - 1], level - 1, record, removed);

	/* Deepest first: a table has no fewer entries than one under it, so none is orphaned. */
	while (level--)
		if (--route.table[level]->entries <= TABLE_KEYS_MIN)
			drop_table(tree, &route, level, key);
}

/* Recurses at most INDEX_LEVELS deep. */
void ptree_index_free(struct ptree_table *table)
{
	unsigned int i;

	if (!table)
		return;
	for (i = 0; i < INDEX_SLOTS; i++)
		ptree_index_free(table_under(&table->slots[i]));
	kmem_cache_free(ptree_table_cache, table);
	cond_resched();
}

/* The slot that @key, of whole bytes, leads to must agree with the tree. */
static int check_slot(const struct ptree *tree, const struct ptree_table *table,
		      unsigned int level, struct bitkey key, struct ptree_report *report)
{
	const struct ptree_slot *slot = &table->slots[bitkey_byte(key, level)];
	const void *start = ptree_peek(slot->start);
	struct ptree_record *best = NULL;

	if (start && start_kind(start) != START_TABLE && start != find_start(tree, key, level + 1))
		return ptree_broken(report, "an index slot leads to the wrong place");

	if (key.type != PTREE_KEY_U64) {
		key.bits = 8 * level + (key.type == PTREE_KEY_IP ? 7 : 0);
		best = ptree_match_unindexed(tree, key);
		if (best && best->bits < 8 * level)
			best = NULL;
	}
	if (ptree_peek(slot->shorter) != best)
		return ptree_broken(report, "an index slot has the wrong shorter prefix");
	return 0;
}

struct index_check {
	const struct ptree *tree;
	struct ptree_key key;
	u8 bytes[INDEX_LEVELS];		/* the way to the current slot */
	size_t tables;
	struct ptree_report *report;
};

static struct bitkey slot_key(struct index_check *check, unsigned int level)
{
	struct ptree_key *key = &check->key;

	if (key->type == PTREE_KEY_U64) {
		key->num = get_unaligned_be64(check->bytes);
	} else if (key->type == PTREE_KEY_STRING) {
		*key = ptree_key_string(check->bytes, level + 1);
	} else {
		memcpy(key->addr, check->bytes, sizeof(check->bytes));
		key->len = 8 * (level + 1);
	}
	return bitkey_of(key->type, key);
}

/* Recurses at most INDEX_LEVELS deep. */
static int check_table(struct index_check *check, const struct ptree_table *table,
		       unsigned int level)
{
	unsigned int i;
	int err;

	if (!table)
		return 0;
	if (level == INDEX_LEVELS || table->entries <= TABLE_KEYS_MIN)
		return ptree_broken(check->report, "an index table is too deep or too empty");

	check->tables++;
	err = ptree_yield();
	for (i = 0; !err && i < INDEX_SLOTS; i++) {
		check->bytes[level] = i;
		err = check_slot(check->tree, table, level, slot_key(check, level),
				 check->report) ?:
		      check_table(check, table_under(&table->slots[i]), level + 1);
	}
	return err;
}

/* Checks what the slots hold, in a tree that is sound, and adds the tables to @bytes. */
int ptree_index_check(const struct ptree *tree, size_t *bytes, struct ptree_report *report)
{
	struct index_check check = { .tree = tree, .key.type = tree->key_type, .report = report };
	int err = check_table(&check, ptree_peek(tree->index[0]), 0);

	check.key.ipv6 = true;
	if (!err)
		err = check_table(&check, ptree_peek(tree->index[1]), 0);
	*bytes += check.tables * sizeof(struct ptree_table);
	return err;
}
