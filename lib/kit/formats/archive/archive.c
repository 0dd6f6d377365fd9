// SPDX-License-Identifier: MIT
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "archive.h"
#include "archive_pass.h"
#include "kit/scope.h"

#ifdef ARCHIVE_SONAME

struct member {
	struct input file;
	struct pass pass;
	uint64_t index, size;
	uint64_t offset; /* in a plain tar, which is read directly; else 0 */
	uint64_t decoded; /* bytes, of which the window has the last @held */
	size_t held;
	char window[INPUT_MAX_PEEK + ARCHIVE_CHUNK];
	char *name, *file_name;
};

static bool describe(struct archive_entry *entry, struct archive_member *member)
{
	snprintf(member->name, sizeof(member->name), "%s", LA(entry_pathname)(entry) ?: "");
	member->size = LA(entry_size)(entry);
	return LA(entry_filetype)(entry) == AE_IFREG && !LA(entry_hardlink)(entry) &&
	       strncmp(basename(member->name), "._", 2) != 0;
}

static int check_file(const struct input *archive)
{
	if (!S_ISREG(archive->status.st_mode))
		return kit_refuse(
			"%s is a pipe or a device, and an archive is not read in order; save it to a file first",
			archive->name);
	return library_load(LIB_ARCHIVE, archive->name);
}

int archive_each(const struct input *archive,
		 int (*take)(void *context, const struct archive_member *member), void *context)
{
	struct archive_member member = { 0 };
	int ret = check_file(archive);
	struct pass *pass;

	if (ret)
		return ret;
	pass = calloc(1, sizeof(*pass));
	if (!pass)
		return kit_fail_memory();
	for (ret = pass_start_checked(pass, archive); !ret; member.index++) {
		ret = pass_next(pass);
		if (ret || !pass->entry)
			break;
		if (describe(pass->entry, &member))
			ret = take(context, &member);
	}
	ret = ret ?: pass_check(pass);
	pass_end(pass);
	free(pass);
	return ret;
}

static int restart(struct member *member)
{
	int ret = pass_start(&member->pass, &member->file);

	member->decoded = member->held = 0;
	for (uint64_t i = 0; !ret && i <= member->index; i++) {
		ret = pass_next(&member->pass);
		if (!ret && !member->pass.entry)
			return kit_fail("%s is gone; did the archive change?", member->name);
	}
	return ret;
}

static int fail_size(const struct member *member)
{
	return kit_fail("%s does not have the %" PRIu64
			" bytes that the archive states; is it cut short, or damaged?",
			member->name, member->size);
}

/* The window keeps its tail, so that a peek never has to start again. */
static int decode(struct member *member)
{
	size_t kept = MIN(member->held, INPUT_MAX_PEEK);
	la_ssize_t count, more = 0;
	char extra;

	memmove(member->window, member->window + member->held - kept, kept);
	member->held = kept;
	count = LA(read_data)(member->pass.handle, member->window + kept,
			      MIN(ARCHIVE_CHUNK, member->size - member->decoded));
	/* Only a read past the end is sure to check the CRC. */
	if (count > 0 && member->decoded + count == member->size)
		more = LA(read_data)(member->pass.handle, &extra, 1);
	if (count < 0 || more < 0)
		return pass_fail(&member->pass, member->name);
	if (!count || more)
		return fail_size(member);
	member->held += count;
	member->decoded += count;
	return 0;
}

static int read_member(void *state, void *data, size_t size, uint64_t position, size_t *got)
{
	struct member *member = state;
	int ret = 0;

	if (member->offset) {
		ret = input_read_at(&member->file, data, size, member->offset + position, got);
		return ret || *got ? ret : fail_size(member);
	}
	if (position < member->decoded - member->held)
		ret = restart(member);
	while (!ret && position >= member->decoded)
		ret = decode(member);
	if (ret)
		return ret;
	*got = MIN(size, member->decoded - position);
	memcpy(data, member->window + member->held - (member->decoded - position), *got);
	return 0;
}

static void free_member(void *state)
{
	struct member *member = state;

	pass_end(&member->pass);
	input_close(&member->file);
	free(member->name);
	free(member->file_name);
	free(member);
}

static bool lies_plain(const struct pass *pass)
{
	return (LA(format)(pass->handle) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_TAR &&
	       LA(filter_code)(pass->handle, 0) == ARCHIVE_FILTER_NONE &&
	       !LA(entry_sparse_count)(pass->entry);
}

int archive_open_member(struct input *input, const struct input *archive,
			const struct archive_member *which)
{
	static const struct input_maker maker = { read_member, free_member };
	int ret = check_file(archive);
	struct member *member;

	*input = (struct input){ 0 };
	if (ret)
		return ret;
	member = calloc(1, sizeof(*member));
	if (!member)
		return kit_fail_memory();
	member->file_name = strdup(archive->name);
	if (!member->file_name ||
	    asprintf(&member->name, "%s(%s)", archive->name, which->name) < 0) {
		member->name = NULL;
		free_member(member);
		return kit_fail_memory();
	}
	member->index = which->index;
	member->size = which->size;
	*input = (struct input){ .name = member->name,
				 .fd = -1,
				 .maker = &maker,
				 .state = member,
				 .status = archive->status,
				 .size = which->size };
	ret = input_duplicate(&member->file, archive, member->file_name) ?: restart(member);
	if (!ret && lies_plain(&member->pass))
		member->offset = LA(filter_bytes)(member->pass.handle, 0);
	return ret;
}

#else

int archive_each(const struct input *archive,
		 int (*take)(void *context, const struct archive_member *member)
			 __attribute__((unused)),
		 void *context __attribute__((unused)))
{
	return library_load(LIB_ARCHIVE, archive->name);
}

int archive_open_member(struct input *input, const struct input *archive,
			const struct archive_member *member __attribute__((unused)))
{
	*input = (struct input){ 0 };
	return library_load(LIB_ARCHIVE, archive->name);
}

#endif
