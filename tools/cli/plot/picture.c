// SPDX-License-Identifier: MIT
#include <string.h>

#include "gnuplot.h"
#include "picture.h"
#include "report/message.h"

static int pick_kind(const char *path, enum picture_kind *kind)
{
	static const char *const extensions[] = {
		[PICTURE_SVG] = ".svg", [PICTURE_PNG] = ".png", [PICTURE_PDF] = ".pdf"
	};

	for (*kind = PICTURE_SVG; *kind <= PICTURE_PDF; ++*kind)
		if (!strcasecmp(strrchr(path, '.') ?: "", extensions[*kind]))
			return 0;
	return refuse("'%s': a picture's name must end in .svg, .png or .pdf", path);
}

int plot_check(const char *path)
{
	struct picture picture = { 0 };
	int ret = pick_kind(path, &picture.kind);

	if (!ret && !gnuplot_found())
		return fail("%s: there is no gnuplot to draw it; " GNUPLOT_CURE, path);
	ret = ret ?: picture_open(&picture, path);
	picture_close(&picture);
	return ret;
}

int picture_open(struct picture *picture, const char *path)
{
	const struct crest_file file = { .path = path, .format = "bits" };
	struct crest_error error;
	int ret;

	*picture = (struct picture){ .path = path };
	ret = pick_kind(path, &picture->kind);
	if (!ret && crest_sink_open(&picture->sink, &file, &error))
		return fail_request(&error);
	return ret;
}

void picture_close(struct picture *picture)
{
	crest_sink_close(picture->sink);
}

int picture_check(const struct picture *picture, const struct crest_source *source)
{
	struct crest_error error;

	return crest_sink_check(picture->sink, source, &error) ? fail_request(&error) : 0;
}

/*
 * gnuplot leaves "]]>" and "&#x" in a text as they are, though XML takes both for markup. It writes
 * neither of its own accord. Returns the entity for the character at @at, or NULL.
 */
static const char *missing_entity(const char *svg, size_t at)
{
	if (at >= 2 && !strncmp(svg + at - 2, "]]>", 3))
		return "&gt;";
	return strncmp(svg + at, "&#x", 3) ? NULL : "&amp;";
}

int picture_save(const struct picture *picture, const char *drawn, size_t size)
{
	struct crest_error error;
	size_t done = 0;

	for (size_t at = 0; picture->kind == PICTURE_SVG && at < size; at++) {
		const char *entity = missing_entity(drawn, at);

		if (!entity)
			continue;
		if (crest_sink_write(picture->sink, drawn + done, at - done, &error) ||
		    crest_sink_write(picture->sink, entity, strlen(entity), &error))
			return fail_library(&error);
		done = at + 1;
	}
	if (crest_sink_write(picture->sink, drawn + done, size - done, &error) ||
	    crest_sink_commit(picture->sink, &terminal, &error))
		return fail_library(&error);
	return 0;
}
