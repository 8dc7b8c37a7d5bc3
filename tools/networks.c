// SPDX-License-Identifier: GPL-2.0
/* A network that is written as several words or columns becomes one key. */
#include <arpa/inet.h>

#include "fields.h"

#define ADDRESS_BYTES	HEX_DIGITS ":."
#define EN_DASH		"\xe2\x80\x93"
#define EM_DASH		"\xe2\x80\x94"

/* What may stand between an address and the rest of its network. */
static const struct joint {
	const char *text;
	enum second second;
} joints[] = {
	{ "-", SECOND_TO }, { EN_DASH, SECOND_TO }, { EM_DASH, SECOND_TO }, { "..", SECOND_TO },
	{ "to ", SECOND_TO }, { "/", SECOND_MASK }, { "netmask ", SECOND_MASK },
	{ "mask ", SECOND_MASK },
};

/* A word or column that could be an address or a number. */
struct word {
	char text[INET6_ADDRSTRLEN];
	char *end;
};

static bool peek_word(char *at, struct word *word)
{
	bool quoted;
	size_t len;

	at = skip_padding(at, ' ');
	quoted = *at == '"';
	len = strspn(at + quoted, ADDRESS_BYTES);
	word->end = at + quoted + len;
	if (!len || len >= sizeof(word->text) || (quoted && *word->end++ != '"') ||
	    !strchr(BLANKS ",;", *word->end))
		return false;
	memcpy(word->text, at + quoted, len);
	word->text[len] = '\0';
	return true;
}

/* Return: the number, or -1 if the word is none of up to three digits. */
static int length_in(const struct word *word)
{
	size_t digits = strspn(word->text, DIGITS);

	return digits <= 3 && !word->text[digits] ? atoi(word->text) : -1;
}

static bool has_sign(const struct field *key)
{
	return strpbrk(key->text, "/-");
}

static const char *sign_of(enum second second)
{
	return second == SECOND_TO ? "-" : "/";
}

/* If the word at @at can be the rest of the network, as @second, it goes into the key. */
static bool join(struct reader *r, char *at, enum second second)
{
	struct field *key = &r->row.key;
	struct address address;
	struct word word;

	if (!peek_word(at, &word) ||
	    (!parse_address(word.text, r->options->second == SECOND_TO, &address) &&
	     (second != SECOND_MASK || length_in(&word) < 0)))
		return false;
	add_bytes(r, key, sign_of(second), !has_sign(key));
	add_bytes(r, key, word.text, strlen(word.text));
	r->at = word.end;
	return true;
}

static const struct joint *joint_at(const char *at)
{
	for (size_t i = 0; i < ARRAY_SIZE(joints); i++)
		if (!strncasecmp(at, joints[i].text, strlen(joints[i].text)))
			return &joints[i];
	return NULL;
}

/* Respells a joint inside the key, and takes in the next word if the key ends with it. */
static bool join_within_key(struct reader *r)
{
	struct field *key = &r->row.key;
	char *rest, *end = strstr(key->text, "..") ?: key->text + strspn(key->text, ADDRESS_BYTES);
	char *at = skip_padding(end, ' ');
	const struct joint *joint = *at ? joint_at(at) : NULL;

	if (!joint)
		return false;
	rest = skip_padding(at + strlen(joint->text), ' ');
	*end++ = *sign_of(joint->second);
	memmove(end, rest, strlen(rest) + 1);
	key->len -= rest - end;
	if (!*end)
		join(r, r->at, joint->second);
	return true;
}

static bool join_after_joint(struct reader *r, char *at)
{
	const struct joint *joint = joint_at(at);

	return joint && r->options->second != SECOND_VALUE &&
	       join(r, at + strlen(joint->text), joint->second);
}

/* Closes the gaps in "FROM - TO", "ADDRESS /24" and their like.  The key has just been read. */
void join_words(struct reader *r)
{
	if (!join_within_key(r))
		join_after_joint(r, skip_padding(r->at, ' '));
}

static enum second guess_second(struct reader *r, const struct word *word, struct doubt *lengths)
{
	int length = length_in(word);
	struct address first, second;

	if (!parse_address(r->row.key.text, false, &first))
		return SECOND_VALUE;
	if (length >= 0 && length <= first.width && !has_host_bits(first, length))
		add_doubt(lengths, &r->row, length < first.width);
	if (!parse_address(word->text, false, &second) || first.width != second.width)
		return SECOND_VALUE;

	/* From 255.0.0.0 on it is no host's address.  A shorter mask must fit the first. */
	length = mask_length(&second);
	if (first.width == 32 && (length >= 8 || (length >= 0 && !has_host_bits(first, length))))
		return SECOND_MASK;
	bad_row(r, "%s may end a range or be a value: say --second=to or --second=value",
		shown(word->text));
}

/* Likewise for the second column.  One that only might be a prefix length goes into @lengths. */
void join_second_column(struct reader *r, struct doubt *lengths)
{
	enum second second = r->options->second;
	char *at = skip_padding(r->at, ' ');
	struct word word;

	at = skip_padding(at + (*at == r->separator), ' ');
	if (has_sign(&r->row.key) || join_after_joint(r, at))
		return;
	if (second == SECOND_UNKNOWN)
		second = peek_word(at, &word) ? guess_second(r, &word, lengths) : SECOND_VALUE;
	if (second != SECOND_VALUE && !join(r, at, second))
		bad_row(r, "--second expects %s in the second column",
			second == SECOND_TO ? "an address" : "a netmask or a length");
}
