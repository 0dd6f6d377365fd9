// SPDX-License-Identifier: MIT
/* The table of formats, and which of them an option or an extension means. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "kit/scope.h"
#include "path.h"
#include "raw.h"
#include "text/scan.h"

static const struct format *const formats[] = {
	&bits_format, &cf32_format, &cf64_format,    &ci8_format,    &ci16_format,
	&ci32_format, &cu8_format,  &sc16q11_format, &sigmf_format,  &sigmf_archive_format,
	&wav_format,  &wv_format,   &iqtar_format,   &grmeta_format, &npy_format,
	&npz_format,  &mat_format,  &csv_format,
};

const char *const grid_layouts[] = {
	[LAYOUT_AUTO] = "auto",
	[LAYOUT_BLOCKS_BY_TONES] = "blocks-by-tones",
	[LAYOUT_TONES_BY_BLOCKS] = "tones-by-blocks",
	NULL,
};

/* These are surely not raw samples. */
static const char *const foreign_extensions[] = {
	".txt",
	".gz",
	".zip",
	NULL,
};

static bool has_extension(const char *const *extensions, const char *path)
{
	for (const char *const *known = extensions; known && *known; known++)
		if (path_ends_in(path, *known))
			return true;
	return false;
}

static const struct format *format_at(size_t index)
{
	return index < ARRAY_SIZE(formats) ? formats[index] :
					     raw_datatype_at(index - ARRAY_SIZE(formats));
}

const struct format *format_of_path(const char *path)
{
	const struct format *format = NULL;

	for (size_t i = 0; path && (format = format_at(i)); i++)
		if (has_extension(format->extensions, path) ||
		    has_extension(format->later_extensions, path))
			break;
	return format;
}

bool format_has_integers(const struct format *format)
{
	return format->type ? format->type->kind != 'f' : format->writes_integers;
}

/* A format is also known by its extensions, and a datatype by any of its spellings. */
static bool is_called(const struct format *format, const char *name)
{
	const struct sample_type *own = format->type;
	struct sample_type type = { 0 };
	char dotted[32];

	snprintf(dotted, sizeof(dotted), ".%s", name + (*name == '.'));
	if (!strcasecmp(name, format->name) ||
	    (own && !strchr(dotted + 1, '.') && format_of_path(dotted) == format))
		return true;
	return own && !own->one && raw_type_parse(name, &type) && type.kind == own->kind &&
	       type.width == own->width && type.real == own->real &&
	       (type.big_endian == own->big_endian || type.width == 1);
}

static const char *format_name(const void *set __attribute__((unused)), unsigned int index)
{
	return index < ARRAY_SIZE(formats) ? formats[index]->name : NULL;
}

static int find_named(const struct format **format, const char *flag, const char *name)
{
	struct crest_error error;

	for (size_t i = 0; format_at(i); i++) {
		if (is_called(format_at(i), name)) {
			*format = format_at(i);
			return 0;
		}
	}
	scan_name(flag, name, format_name, NULL, &error);
	return kit_refuse("%s, or a datatype of SigMF such as ri16", error.message);
}

int format_pick(const struct format **format, const char *flag, const char *name, const char *path,
		const struct format *usual)
{
	const struct format *found = format_of_path(path);

	*format = usual;
	if (name)
		return find_named(format, flag, name);
	if (found && (!format_is_bits(usual) || has_extension(found->extensions, path)))
		*format = found;
	else if (path && !format_is_bits(usual) && has_extension(foreign_extensions, path))
		return kit_refuse(
			"%s: no format of samples has this extension; convert or unpack the file, or name its format with %s",
			path, flag);
	return 0;
}

static int refuse_choice(const struct crest_file *file, const struct format *format,
			 const char *flag, const char *value, const char *formats_with_it)
{
	return kit_refuse(
		"%s " QUOTED
		": %s is taken as %s, which has none to choose from; leave it out, or name the format as %s",
		flag, value, file->path ?: "the input", format->name, formats_with_it);
}

int file_check(const struct crest_file *file, const char *flag, const struct format *usual,
	       const struct format **format, unsigned int *layout)
{
	int ret = kit_check_reserved(crest_file, file);

	*layout = LAYOUT_AUTO;
	if (!ret && (!(file->rate >= 0) || !isfinite(file->rate) || !isfinite(file->carrier)))
		return kit_refuse("rate=%g, carrier=%g: use finite hertz, and no rate under 0",
				  file->rate, file->carrier);
	if (!ret && file->symbols > INT32_MAX)
		return kit_refuse("symbols=%" PRIu64 ": use at most %d", file->symbols, INT32_MAX);
	ret = ret ?: kit_choose("--layout", file->layout, grid_layouts, layout);
	ret = ret ?: format_pick(format, flag, file->format, file->path, usual);
	if (!ret && file->variable && !(*format)->has_variables)
		return refuse_choice(file, *format, "--variable", file->variable, "mat or npz");
	if (!ret && file->columns && !(*format)->has_columns)
		return refuse_choice(file, *format, "--columns", file->columns, "csv");
	return ret;
}
