// SPDX-License-Identifier: MIT
#include <stdlib.h>
#include <string.h>

#include "archive_library.h"
#include "archive_spool.h"
#include "kit/formats/path.h"
#include "kit/scope.h"

#ifdef ARCHIVE_SONAME

struct archive_writer {
	struct archive *handle;
	struct output *output; /* NULL once nothing more may reach it */
	int failure; /* of the output, and already explained */
	uint64_t left; /* bytes of the open member */
	char *waiting; /* the name of the member in @spool, or NULL */
	struct archive_spool spool;
};

static la_ssize_t on_write(struct archive *handle __attribute__((unused)), void *context,
			   const void *data, size_t size)
{
	struct archive_writer *writer = context;

	if (!writer->output)
		return size;
	writer->failure = writer->failure ?: output_write(writer->output, data, size);
	return writer->failure ? ARCHIVE_FATAL : (la_ssize_t)size;
}

static int check(const struct archive_writer *writer, bool good)
{
	if (good || writer->failure)
		return writer->failure;
	return kit_error(-EIO, "%s: cannot write it: %s", writer->output->name,
			 LA(error_string)(writer->handle) ?: "a member is not of its stated size");
}

static int set_kind(struct archive *handle, enum archive_kind kind)
{
	if (kind == PACK_ZIP_STORED || kind == PACK_ZIP_DEFLATED)
		return LA(write_set_format_zip)(handle) ?:
			       LA(write_set_options)(handle, kind == PACK_ZIP_STORED ?
								     "compression=store" :
								     "compression=deflate");
	if (LA(write_set_format_pax_restricted)(handle))
		return ARCHIVE_FATAL;
	if (kind == PACK_TAR_GZIP)
		return LA(write_add_filter_gzip)(handle) ?:
			       LA(write_set_options)(handle, "gzip:!timestamp");
	return kind == PACK_TAR_XZ ? LA(write_add_filter_xz)(handle) : 0;
}

int archive_create(struct archive_writer **made, struct output *output, enum archive_kind kind)
{
	int ret = library_load(LIB_ARCHIVE, output->name);
	struct archive_writer *writer = ret ? NULL : calloc(1, sizeof(*writer));

	*made = writer;
	if (!writer)
		return ret ?: kit_fail_memory();
	writer->output = output;
	writer->handle = LA(write_new)();
	if (!writer->handle)
		return kit_fail_memory();
	ret = set_kind(writer->handle, kind);
	ret = ret ?: LA(write_set_bytes_per_block)(writer->handle, ARCHIVE_CHUNK);
	ret = ret ?: LA(write_set_bytes_in_last_block)(writer->handle, 1);
	return check(writer, !ret && !LA(write_open)(writer->handle, writer, NULL, on_write, NULL));
}

static int end_member(struct archive_writer *writer)
{
	char *name = writer->waiting;
	int ret;

	writer->waiting = NULL;
	ret = name ? archive_add_spool(writer, name, &writer->spool) : 0;
	if (name)
		archive_spool_free(&writer->spool);
	free(name);
	return ret ?: check(writer, !writer->left);
}

int archive_begin(struct archive_writer *writer, const char *name, uint64_t size)
{
	bool folder = path_ends_in(name, "/");
	struct archive_entry *entry;
	int ret = end_member(writer);

	if (ret)
		return ret;
	if (size == ARCHIVE_SIZE_UNKNOWN) {
		writer->waiting = strdup(name);
		return writer->waiting ? 0 : kit_fail_memory();
	}
	entry = LA(entry_new)();
	if (!entry)
		return kit_fail_memory();
	LA(entry_copy_pathname)(entry, name);
	LA(entry_set_mode)(entry, folder ? AE_IFDIR | 0755 : AE_IFREG | 0644);
	LA(entry_set_size)(entry, size);
	writer->left = size;
	ret = check(writer, IN_UTF8(LA(write_header)(writer->handle, entry)) >= ARCHIVE_WARN);
	LA(entry_free)(entry);
	return ret;
}

int archive_put(struct archive_writer *writer, const void *data, size_t size)
{
	if (writer->waiting)
		return archive_spool_write(&writer->spool, data, size);
	writer->left -= size;
	return check(writer,
		     !size || LA(write_data)(writer->handle, data, size) == (la_ssize_t)size);
}

int archive_finish(struct archive_writer *writer)
{
	return end_member(writer) ?: check(writer, !LA(write_close)(writer->handle));
}

void archive_writer_free(struct archive_writer *writer)
{
	if (!writer)
		return;
	/* Freeing pads and ends the archive, which must not make a failed one look whole. */
	writer->output = NULL;
	if (writer->handle)
		LA(write_free)(writer->handle);
	archive_spool_free(&writer->spool);
	free(writer->waiting);
	free(writer);
}

#else

/* No writer is ever made, so only the first and the last of these are reached. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

int archive_create(struct archive_writer **writer, struct output *output, enum archive_kind kind)
{
	*writer = NULL;
	return library_load(LIB_ARCHIVE, output->name);
}

int archive_begin(struct archive_writer *writer, const char *name, uint64_t size)
{
	return -ELIBACC;
}

int archive_put(struct archive_writer *writer, const void *data, size_t size)
{
	return -ELIBACC;
}

int archive_finish(struct archive_writer *writer)
{
	return -ELIBACC;
}

void archive_writer_free(struct archive_writer *writer)
{
}

#endif
