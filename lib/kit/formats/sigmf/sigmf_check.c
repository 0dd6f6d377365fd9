// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>

#ifdef NETTLE_SONAME
#include <nettle/sha2.h>
#endif

#include "kit/formats/library.h"
#include "kit/profiles.h"
#include "sigmf_check.h"
#include "sigmf_field.h"

#define HASH "core:sha512"
#define HASH_DIGITS 128
#define CHUNK_SIZE 65536

/* How many of the first @most blocks fit in @samples. */
static uint64_t whole_blocks(const struct crest_profile *profile, uint64_t most, uint64_t samples)
{
	uint64_t least = 0;

	for (most = MIN(most, samples); least < most;) {
		uint64_t middle = most - (most - least) / 2;

		if (crest_profile_samples(profile, 0, middle) <= samples)
			least = middle;
		else
			most = middle - 1;
	}
	return least;
}

static int compare_blocks(const struct sigmf_meta *meta, const struct crest_profile *profile,
			  const char *name, uint64_t samples)
{
	const struct crest_shape *shape = crest_profile_shape(profile);
	const struct recording *recording = &meta->recording;
	uint64_t stated = recording->blocks, found;
	int ret;

	if (!stated && shape->bits && shape->symbols)
		stated = MAX(howmany(recording->payload_bits, shape->bits),
			     howmany(recording->payload_symbols, shape->symbols));
	found = whole_blocks(profile, stated, samples);
	if (found == stated)
		return 0;
	ret = kit_fail(
		"%s ends after %" PRIu64 " of the %" PRIu64
		" blocks in %s; to use a part, lower crest:blocks and the payload's length there",
		name, found, stated, sigmf_name(meta));
	if (recording->blocks)
		return ret;
	kit_warn("%s", kit_cause()->message);
	return 0;
}

static int check_blocks(const struct sigmf_meta *meta, const char *name, uint64_t samples)
{
	const struct recording *recording = &meta->recording;
	struct crest_profile *profile = NULL;
	struct crest_engine *engine = NULL;
	int ret;

	if (!recording->profile ||
	    !(recording->blocks || recording->payload_bits || recording->payload_symbols))
		return 0;
	ret = kit_engine(&engine, CALLER_ENGINE);
	if (ret)
		return ret;
	if (kit_profile(&profile, engine, "%s", recording->profile))
		kit_warn("%s: the length is not checked, as crest:profile is bad: %s",
			 sigmf_name(meta), kit_cause()->message);
	else
		ret = compare_blocks(meta, profile, name, samples);
	crest_close(engine);
	return ret;
}

struct reach {
	double offset;
	double samples; /* that the annotations need */
};

static int take_annotation(void *context, json_t *annotation)
{
	const json_t *count = sigmf_field(annotation, "core:sample_count");
	double start = sigmf_number(sigmf_field(annotation, "core:sample_start"));
	struct reach *reach = context;

	if (start >= reach->offset)
		start -= reach->offset;
	reach->samples = fmax(reach->samples, start + (count ? fmax(sigmf_number(count), 0) : 0));
	return 0;
}

int sigmf_check_length(struct sigmf_meta *meta, const struct sigmf_captures *captures,
		       const char *name, uint64_t samples)
{
	struct reach reach = { .offset = captures->offset };
	int ret = check_blocks(meta, name, samples);

	/* Beyond this, the difference of two indices is too coarse to judge by. */
	if (ret || captures->offset > SIGMF_MAX_EXACT)
		return ret;
	if (captures->last_start && captures->last_start >= samples)
		kit_warn(
			"%s has %" PRIu64
			" samples, but a capture in %s starts at sample %.0f, and is ignored; is the file cut short?",
			name, samples, sigmf_name(meta), captures->last_start);
	if (sigmf_json_each(&meta->json, SIGMF_ANNOTATIONS, take_annotation, &reach))
		kit_warn("the annotations are not checked beyond this: %s", kit_cause()->message);
	if (reach.samples > samples)
		kit_warn("%s has %" PRIu64
			 " samples, but the annotations in %s need %.0f; is the file cut short?",
			 name, samples, sigmf_name(meta), reach.samples);
	return 0;
}

#ifdef NETTLE_SONAME
static int hash_file(const struct input *data, char *digits)
{
	uint8_t chunk[CHUNK_SIZE];
	struct sha512_ctx hash;
	size_t got = 1;

	kit_stage("bytes", data->size);
	LIBRARY_CALL(LIB_NETTLE, sha512_init)(&hash);
	for (uint64_t position = 0; got; position += got) {
		int ret = input_read_at(data, chunk, sizeof(chunk), position, &got);

		kit_progress(position);
		if (ret || kit_stopped())
			return ret ?: kit_fail_stopped();
		LIBRARY_CALL(LIB_NETTLE, sha512_update)(&hash, got, chunk);
	}
	LIBRARY_CALL(LIB_NETTLE, sha512_digest)(&hash, SHA512_DIGEST_SIZE, chunk);
	for (size_t i = 0; i < SHA512_DIGEST_SIZE; i++)
		snprintf(digits + 2 * i, 3, "%02x", chunk[i]);
	return 0;
}
#else
#define hash_file(data, digits) library_load(LIB_NETTLE, (data)->name)
#endif

int sigmf_check_hash(const struct sigmf_meta *meta, const struct input *data)
{
	const json_t *value = sigmf_field(meta->global, HASH);
	const char *stated = json_string_value(value) ?: "";
	char digits[HASH_DIGITS + 1] = "";
	int ret;

	stated += strspn(stated, " ");
	if (!value)
		return 0;
	if (strspn(stated, "0123456789abcdefABCDEF") != HASH_DIGITS) {
		sigmf_complain(meta, false, HASH, value,
			       "it is not checked, so give it as 128 hexadecimal digits");
		return 0;
	}
	if (!S_ISREG(data->status.st_mode)) {
		kit_warn("%s is a pipe or a device, so its " HASH " is not checked", data->name);
		return 0;
	}
	if (library_load(LIB_NETTLE, "checking it")) {
		kit_warn("%s: " HASH " is ignored; %s", sigmf_name(meta), kit_cause()->message);
		return 0;
	}
	ret = hash_file(data, digits);
	if (ret || !strncasecmp(stated, digits, HASH_DIGITS))
		return ret;
	return kit_fail(
		"%s has the SHA-512 %.16s..., but " HASH
		" in %s is %.16s...; copy the recording again, or remove that field if the samples were changed on purpose",
		data->name, digits, sigmf_name(meta), stated);
}
