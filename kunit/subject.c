// SPDX-License-Identifier: GPL-2.0
/* The trees under test. */
#include <linux/module.h>
#include <linux/seq_buf.h>

#include "testing.h"

unsigned int test_seed = 1;
module_param_named(seed, test_seed, uint, 0);
MODULE_PARM_DESC(seed, "Seed of every random choice");

bool test_long;
module_param_named(long_forms, test_long, bool, 0);
MODULE_PARM_DESC(long_forms, "Run the long forms of the random and interleaving tests");

/* Those first whose every kind of write shows with a dozen keys. */
#define NR_SMALL	9

static const struct config configs[] = {
	{ "patricia u64", PTREE_KEY_U64 },
	{ "patricia string", PTREE_KEY_STRING },
	{ "patricia ip", PTREE_KEY_IP },
	{ "patricia u64 indexed", PTREE_KEY_U64, .index_keys = 3 },
	{ "patricia string indexed", PTREE_KEY_STRING, .index_keys = 3 },
	{ "patricia ip indexed", PTREE_KEY_IP, .index_keys = 3 },
	{ "btree234 u64 bottom-up", PTREE_KEY_U64, 3, BTREE234_BOTTOM_UP },
	{ "btree234 u64 top-down", PTREE_KEY_U64, 3, BTREE234_TOP_DOWN },
	{ "btree234 string bottom-up", PTREE_KEY_STRING, 3, BTREE234_BOTTOM_UP },
	{ "btree5 string top-down", PTREE_KEY_STRING, 5, BTREE234_TOP_DOWN },
	{ "btree9 u64 bottom-up", PTREE_KEY_U64, 9, BTREE234_BOTTOM_UP },
	{ "btree15 u64 top-down", PTREE_KEY_U64, 15, BTREE234_TOP_DOWN },
	{ "btree15 string bottom-up", PTREE_KEY_STRING, 15, BTREE234_BOTTOM_UP },
	{ "btree63 string top-down", PTREE_KEY_STRING, 63, BTREE234_TOP_DOWN },
};

static const void *next_config(const struct config *prev, char *desc, size_t n)
{
	const struct config *config = prev ? prev + 1 : configs;

	if (config == configs + n)
		return NULL;
	strscpy(desc, config->name, KUNIT_PARAM_DESC_SIZE);
	return config;
}

const void *all_configs(const void *prev, char *desc)
{
	return next_config(prev, desc, ARRAY_SIZE(configs));
}

const void *small_configs(const void *prev, char *desc)
{
	return next_config(prev, desc, NR_SMALL);
}

static void free_subject(void *s)
{
	ptree_hooks.before_load = NULL;
	ptree_hooks.after_store = NULL;
	subject_destroy(s, NULL, NULL);
	ptree_hooks.index_keys = 0;
}

struct subject *subject_new(struct kunit *test, const struct config *config)
{
	struct subject *s = kunit_kzalloc(test, roundup_pow_of_two(sizeof(*s)), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, s);
	s->config = config;
	ptree_hooks.index_keys = config->index_keys;
	if (config->max_keys) {
		KUNIT_ASSERT_EQ(test, 0, btree234_init(&s->btree, config->key_type,
						       config->max_keys, config->split));
		s->ledger = &s->btree.ledger;
	} else {
		ptree_init(&s->patricia, config->key_type);
		s->ledger = &s->patricia.ledger;
	}
	KUNIT_ASSERT_EQ(test, 0, kunit_add_action_or_reset(test, free_subject, s));
	return s;
}

int subject_insert(struct subject *s, const struct ptree_key *key, void *value)
{
	if (s->config->max_keys)
		return btree234_insert(&s->btree, key, value, TEST_GFP);
	return ptree_insert(&s->patricia, key, value, TEST_GFP);
}

int subject_put(struct subject *s, const struct ptree_key *key, void *value, void **old)
{
	if (s->config->max_keys)
		return btree234_put(&s->btree, key, value, old, TEST_GFP);
	return ptree_put(&s->patricia, key, value, old, TEST_GFP);
}

int subject_delete(struct subject *s, const struct ptree_key *key, void **old)
{
	*old = NULL;
	if (s->config->max_keys)
		return btree234_delete(&s->btree, key, old, TEST_GFP);
	*old = ptree_delete(&s->patricia, key);
	return *old ? 0 : -ENOENT;
}

size_t subject_insert_cost(struct subject *s, const struct ptree_key *key)
{
	if (s->config->max_keys)
		return btree234_insert_cost(&s->btree, key);
	return ptree_insert_cost(&s->patricia, key);
}

void subject_destroy(struct subject *s, ptree_free_fn free_value, void *ctx)
{
	if (s->config->max_keys)
		btree234_destroy(&s->btree, free_value, ctx);
	else
		ptree_destroy(&s->patricia, free_value, ctx);
}

void subject_clear(struct subject *s, ptree_free_fn free_value, void *ctx)
{
	if (s->config->max_keys)
		btree234_clear(&s->btree, free_value, ctx);
	else
		ptree_clear(&s->patricia, free_value, ctx);
}

int subject_report(struct subject *s, struct ptree_report *report)
{
	if (s->config->max_keys)
		return btree234_check(&s->btree, report);
	return ptree_check(&s->patricia, report);
}

void subject_check(struct kunit *test, struct subject *s)
{
	struct ptree_report report;

	KUNIT_ASSERT_EQ_MSG(test, 0, subject_report(s, &report), "%s, with seed %u", report.problem,
			    test_seed);
}

struct shape_text {
	struct seq_buf out;
	struct ptree_key path[64];
};

static void print_key(struct seq_buf *out, const char *before, const struct ptree_key *key)
{
	if (key->type == PTREE_KEY_U64)
		seq_buf_printf(out, "%s%llu", before, key->num);
	else if (key->type == PTREE_KEY_STRING)
		seq_buf_printf(out, "%s%*phN", before, key->len, key->str);
	else
		seq_buf_printf(out, "%s%pI6c/%u", before, key->addr, key->len);
}

/* KEY:BIT(ZERO,ONE), where a downward link is a dot: its node is the next not yet linked. */
static int print_patricia_node(const struct ptree_node_view *node, void *ctx)
{
	struct shape_text *text = ctx;
	int side;

	if (node->depth >= ARRAY_SIZE(text->path))
		return -E2BIG;
	text->path[node->depth] = node->key;
	print_key(&text->out, node->depth ? " " : "", &node->key);
	seq_buf_printf(&text->out, ":%u", node->bit);
	for (side = 0; side < 2; side++) {
		int depth = node->link_depth[side];

		if (depth < 0 || depth > node->depth)
			seq_buf_printf(&text->out, "%c%s", "(,"[side], depth < 0 ? "^dummy" : ".");
		else
			print_key(&text->out, side ? ",^" : "(^", &text->path[depth]);
	}
	seq_buf_printf(&text->out, ")");
	return 0;
}

/* DEPTH[KEY...] */
static int print_btree_node(const struct btree234_node_view *node, void *ctx)
{
	struct shape_text *text = ctx;
	unsigned int i;

	seq_buf_printf(&text->out, "%s%u", node->depth ? " " : "", node->depth);
	for (i = 0; i < node->count; i++) {
		struct ptree_key key = btree234_view_key(node, i);

		print_key(&text->out, i ? " " : "[", &key);
	}
	seq_buf_printf(&text->out, "]");
	return 0;
}

/* The nodes in pre-order, with every link.  The tests run one at a time. */
const char *subject_shape(struct subject *s, char shape[SHAPE_MAX])
{
	static struct shape_text text;
	int err;

	seq_buf_init(&text.out, shape, SHAPE_MAX - 1);
	if (s->config->max_keys)
		err = btree234_walk_nodes(&s->btree, print_btree_node, &text);
	else
		err = ptree_walk_nodes(&s->patricia, print_patricia_node, &text);
	WARN_ON(err || seq_buf_has_overflowed(&text.out));
	shape[seq_buf_used(&text.out)] = '\0';
	return shape;
}

void insert_numbers(struct kunit *test, struct subject *s, struct numbers list)
{
	for (; list.n--; list.at++) {
		struct ptree_key key = ptree_key_u64(*list.at);

		KUNIT_ASSERT_EQ(test, 0, subject_insert(s, &key, value_for(*list.at & 0xff, 0)));
		subject_check(test, s);
	}
}

void delete_numbers(struct kunit *test, struct subject *s, struct numbers list)
{
	for (; list.n--; list.at++) {
		struct ptree_key key = ptree_key_u64(*list.at);
		void *old;

		KUNIT_ASSERT_EQ(test, 0, subject_delete(s, &key, &old));
		KUNIT_EXPECT_PTR_EQ(test, old, value_for(*list.at & 0xff, 0));
		subject_check(test, s);
	}
}

void expect_shape(struct kunit *test, struct subject *s, const char *shape)
{
	static char found[SHAPE_MAX];

	KUNIT_EXPECT_STREQ(test, subject_shape(s, found), shape);
}

void expect_stats(struct kunit *test, struct subject *s, int first, int second, int third)
{
	KUNIT_EXPECT_EQ(test, s->ledger->stats[0], first);
	KUNIT_EXPECT_EQ(test, s->ledger->stats[1], second);
	KUNIT_EXPECT_EQ(test, s->ledger->stats[2], third);
}

void expect_broken(struct kunit *test, struct subject *s, const char *problem)
{
	struct ptree_report report;

	KUNIT_EXPECT_EQ(test, subject_report(s, &report), -EUCLEAN);
	KUNIT_EXPECT_STREQ(test, report.problem ?: "nothing", problem);
}

MODULE_DESCRIPTION("KUnit suites for ptree");
MODULE_LICENSE("GPL");
