// SPDX-License-Identifier: GPL-2.0
/*
 * Every kind of read, judged by the promises of docs/safety.md.  With the
 * scene's two sets equal, that is an exact comparison with a sorted list.
 * Nothing here sleeps or allocates, so it can run in an interrupt.
 */
#include "testing.h"

/* More than one round of a batch's lanes. */
#define BATCH	(PTREE_LANES + 3)

static bool is_btree(const struct scene *scene)
{
	return scene->subject->config->max_keys;
}

static bool was_stored(const struct scene *scene, const struct ptree_entry *entry)
{
	int id = value_id(entry->value);

	return id >= 0 && test_bit(id, scene->ever) && is_world_key(scene->world, id, &entry->key);
}

/* Whether a key that stays has an id in [@from, @to). */
static bool one_stays(const struct scene *scene, int from, int to)
{
	return find_next_bit(scene->always, to, from) < to;
}

static bool lookup_is_right(const struct scene *scene, int id, const void *value)
{
	if (!value)
		return !test_bit(id, scene->always);
	return value_id(value) == id && test_bit(id, scene->ever);
}

static bool match_is_right(const struct scene *scene, int id, const void *value, unsigned int len)
{
	int found = value_id(value);

	for (; id >= 0 && id != found; id = scene->world->shorter[id])
		if (test_bit(id, scene->always))
			return false;
	return id == found &&
	       (!value || (test_bit(id, scene->ever) && len == scene->world->keys[id].len));
}

static int read_one(const struct scene *scene, int id, bool match)
{
	const struct ptree_key *key = &scene->world->keys[id];
	struct subject *s = scene->subject;
	unsigned int len = 0;
	void *value;

	if (match) {
		value = ptree_match(&s->patricia, key, &len);
		return match_is_right(scene, id, value, len);
	}
	value = is_btree(scene) ? btree234_lookup(&s->btree, key) : ptree_lookup(&s->patricia, key);
	return lookup_is_right(scene, id, value);
}

static noinline int read_batch(const struct scene *scene, int id, bool match)
{
	int i, n = min(scene->world->n - id, BATCH);
	const struct ptree_key *keys = &scene->world->keys[id];
	struct subject *s = scene->subject;
	unsigned int lens[BATCH] = {};
	void *values[BATCH];

	if (match)
		ptree_match_batch(&s->patricia, keys, values, lens, n);
	else if (is_btree(scene))
		btree234_lookup_batch(&s->btree, keys, values, n);
	else
		ptree_lookup_batch(&s->patricia, keys, values, n);

	for (i = 0; i < n; i++)
		if (match ? !match_is_right(scene, id + i, values[i], lens[i]) :
			    !lookup_is_right(scene, id + i, values[i]))
			return 0;
	return n;
}

/* An @id of -1 asks for the first entry. */
static int read_next(const struct scene *scene, int id)
{
	const struct ptree_key *key = id < 0 ? NULL : &scene->world->keys[id];
	struct subject *s = scene->subject;
	struct ptree_entry e;
	bool found;

	if (is_btree(scene))
		found = key ? btree234_next(&s->btree, key, &e) : btree234_first(&s->btree, &e);
	else
		found = key ? ptree_next(&s->patricia, key, &e) : ptree_first(&s->patricia, &e);
	if (!found)
		return !one_stays(scene, id + 1, scene->world->n);
	return was_stored(scene, &e) && value_id(e.value) > id &&
	       !one_stays(scene, id + 1, value_id(e.value));
}

/* An @id past the end asks for the last entry. */
static int read_prev(const struct scene *scene, int id)
{
	const struct ptree_key *key = id == scene->world->n ? NULL : &scene->world->keys[id];
	struct subject *s = scene->subject;
	struct ptree_entry e;
	bool found;

	if (is_btree(scene))
		found = key ? btree234_prev(&s->btree, key, &e) : btree234_last(&s->btree, &e);
	else
		found = key ? ptree_prev(&s->patricia, key, &e) : ptree_last(&s->patricia, &e);
	if (!found)
		return !one_stays(scene, 0, id);
	return was_stored(scene, &e) && value_id(e.value) < id &&
	       !one_stays(scene, value_id(e.value) + 1, id);
}

/* @range covers the ids in [@from, @to). */
static noinline int walk(const struct scene *scene, const struct ptree_range *range, int from,
			 int to)
{
	DECLARE_BITMAP(unmet, WORLD_MAX) = {};
	struct subject *s = scene->subject;
	struct ptree_entry e;
	int steps = 1;
	union {
		struct ptree_cursor patricia;
		struct btree234_cursor btree;
	} cursor;

	bitmap_set(unmet, from, to - from);
	if (is_btree(scene))
		btree234_cursor_init(&cursor.btree, &s->btree, range);
	else
		ptree_cursor_init(&cursor.patricia, &s->patricia, range);

	for (; is_btree(scene) ? btree234_cursor_next(&cursor.btree, &e) :
				 ptree_cursor_next(&cursor.patricia, &e); steps++) {
		if (!was_stored(scene, &e) || value_id(e.value) < from || value_id(e.value) >= to)
			return 0;
		__clear_bit(value_id(e.value), unmet);
		from = value_id(e.value) + 1;
	}
	return bitmap_intersects(unmet, scene->always, WORLD_MAX) ? 0 : steps;
}

static int read_range(const struct scene *scene, int id)
{
	int last = min(id + 9, scene->world->n - 1);
	struct ptree_range range = { &scene->world->keys[id], &scene->world->keys[last], id % 2 };

	return walk(scene, &range, id + range.after, last + 1);
}

bool can_read(const struct scene *scene, enum reader reader)
{
	return (reader != READ_MATCH && reader != READ_MATCH_BATCH) ||
	       (!is_btree(scene) && scene->subject->config->key_type != PTREE_KEY_U64);
}

/* Under rcu_read_lock().  Return: how many answers it got, or 0 if one was wrong. */
int try_read(const struct scene *scene, enum reader reader, int id)
{
	switch (reader) {
	case READ_LOOKUP:
	case READ_MATCH:
		return read_one(scene, id, reader == READ_MATCH);
	case READ_BATCH:
	case READ_MATCH_BATCH:
		return read_batch(scene, id, reader == READ_MATCH_BATCH);
	case READ_NEXT:
	case READ_FIRST:
		return read_next(scene, reader == READ_NEXT ? id : -1);
	case READ_PREV:
	case READ_LAST:
		return read_prev(scene, reader == READ_PREV ? id : scene->world->n);
	case READ_FROM:
		return read_range(scene, id);
	default:
		return walk(scene, NULL, 0, scene->world->n);
	}
}

const char *reader_name(enum reader reader)
{
	static const char *const names[NR_READERS] = {
		"lookup", "match", "next", "prev", "range",
		"batch", "batched match", "first", "last", "walk",
	};

	return names[reader];
}
