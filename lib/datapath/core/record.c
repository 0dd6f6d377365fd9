// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>

#include "record.h"

#define refuse(error, ...) dp_fail(error, CREST_STATUS_BAD_PROFILE, __VA_ARGS__)

static struct crest_profile_head head_of(const void *record)
{
	struct crest_profile_head head;

	memcpy(&head, record, sizeof(head));
	return head;
}

bool dp_record_opcode(const void *record, size_t size, unsigned int *opcode, struct dp_error *error)
{
	struct crest_profile_head head;

	if (size < CREST_MIN_PROFILE_SIZE || size > CREST_MAX_PROFILE_SIZE)
		return refuse(error, "size=%zu: a profile has from %u to %u bytes", size,
			      CREST_MIN_PROFILE_SIZE, CREST_MAX_PROFILE_SIZE);
	head = head_of(record);
	if (head.size != size)
		return refuse(error, "size=%u: use the %zu bytes that were given", head.size, size);
	*opcode = CREST_PROFILE_OPCODE(head.flags);
	return true;
}

bool dp_record_fixed(const void *record, void *fixed, size_t first_size, size_t size,
		     struct dp_error *error)
{
	struct crest_profile_head head = head_of(record);

	if (head.fixed_size < first_size || head.fixed_size > head.size)
		return refuse(error, "fixed_size=%u: use %zu", head.fixed_size, size);
	memset(fixed, 0, size);
	memcpy(fixed, record, MIN(head.fixed_size, size));
	for (size_t i = size; i < head.fixed_size; i++)
		if (((const char *)record)[i])
			return dp_fail(error, CREST_STATUS_UNSUPPORTED,
				       "byte %zu belongs to a later version; zero it", i);
	return true;
}

bool dp_record_table(const void *record, const char *name, struct crest_table table, size_t size,
		     uint32_t most, struct dp_error *error)
{
	struct crest_profile_head head = head_of(record);
	uint64_t offset = table.offset, count = table.count;

	if (count > most)
		return refuse(error, "%s has %" PRIu64 " entries; use at most %u", name, count,
			      most);
	if (count && (offset % 4 || offset < head.fixed_size || offset + count * size > head.size))
		return refuse(error,
			      "%s has offset %" PRIu64 "; use a multiple of 4 that puts "
			      "it after the fixed part and inside the profile",
			      name, offset);
	return true;
}

void dp_record_entry(const void *record, struct crest_table table, uint32_t index, void *entry,
		     size_t size)
{
	memcpy(entry, (const char *)record + table.offset + index * size, size);
}
