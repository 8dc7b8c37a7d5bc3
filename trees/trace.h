/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Tracepoints for each step of the algorithms.  The trees pass their own nodes;
 * ptree_trace.c, where the bodies below are compiled, turns keys into text.
 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM ptree

#if !defined(_PTREE_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define _PTREE_TRACE_H

#include <linux/tracepoint.h>

struct btree234_node;
struct btree_item;
struct ptree;
struct ptree_node;

/* Room for a key, and for a node's keys; longer text is cut short. */
#define TRACE_KEY	64
#define TRACE_KEYS	192

TRACE_EVENT(ptree_insert,
	    TP_PROTO(const struct ptree *tree, const struct ptree_node *node),
	    TP_ARGS(tree, node),
	    TP_STRUCT__entry(__array(char, key, TRACE_KEY)
			     __field(unsigned int, bit)),
	    TP_fast_assign(name_node(__entry->key, tree, node);
			   __entry->bit = ptree_shown_bit(tree->key_type, node->bit);),
	    TP_printk("key=%s bit=%u", __entry->key, __entry->bit)
);

TRACE_EVENT(ptree_delete,
	    TP_PROTO(const struct ptree *tree, int number, const struct ptree_node *deletion,
		     const struct ptree_node *replacement, const struct ptree_node *pointer),
	    TP_ARGS(tree, number, deletion, replacement, pointer),
	    TP_STRUCT__entry(__field(int, number)
			     __array(char, deletion, TRACE_KEY)
			     __array(char, replacement, TRACE_KEY)
			     __array(char, pointer, TRACE_KEY)),
	    TP_fast_assign(__entry->number = number;
			   name_node(__entry->deletion, tree, deletion);
			   name_node(__entry->replacement, tree, replacement);
			   name_node(__entry->pointer, tree, pointer);),
	    TP_printk("case=%d deletion=%s replacement=%s pointer=%s", __entry->number,
		      __entry->deletion, __entry->replacement, __entry->pointer)
);

TRACE_EVENT(btree234_split,
	    TP_PROTO(const struct btree_item *up, const struct btree234_node *left,
		     const struct btree234_node *right),
	    TP_ARGS(up, left, right),
	    TP_STRUCT__entry(__field(unsigned int, level)
			     __array(char, up, TRACE_KEY)
			     __array(char, left, TRACE_KEYS)
			     __array(char, right, TRACE_KEYS)),
	    TP_fast_assign(__entry->level = left->level;
			   name_item(__entry->up, up);
			   list_keys(__entry->left, left);
			   list_keys(__entry->right, right);),
	    TP_printk("level=%u up=%s left=[%s] right=[%s]", __entry->level, __entry->up,
		      __entry->left, __entry->right)
);

TRACE_EVENT(btree234_borrow,
	    TP_PROTO(const struct btree_item *up, const struct btree_item *down,
		     const struct btree234_node *node, bool from_right),
	    TP_ARGS(up, down, node, from_right),
	    TP_STRUCT__entry(__field(unsigned int, level)
			     __field(bool, from_right)
			     __array(char, up, TRACE_KEY)
			     __array(char, down, TRACE_KEY)),
	    TP_fast_assign(__entry->level = node->level;
			   __entry->from_right = from_right;
			   name_item(__entry->up, up);
			   name_item(__entry->down, down);),
	    TP_printk("level=%u from=%s up=%s down=%s", __entry->level,
		      __entry->from_right ? "right" : "left", __entry->up, __entry->down)
);

TRACE_EVENT(btree234_merge,
	    TP_PROTO(const struct btree_item *down, const struct btree234_node *merged),
	    TP_ARGS(down, merged),
	    TP_STRUCT__entry(__field(unsigned int, level)
			     __array(char, down, TRACE_KEY)
			     __array(char, merged, TRACE_KEYS)),
	    TP_fast_assign(__entry->level = merged->level;
			   name_item(__entry->down, down);
			   list_keys(__entry->merged, merged);),
	    TP_printk("level=%u down=%s merged=[%s]", __entry->level, __entry->down,
		      __entry->merged)
);

#endif /* _PTREE_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH trees
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
