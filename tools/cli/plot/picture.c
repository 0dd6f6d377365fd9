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

int picture_save(const struct picture *picture, FILE *drawn)
{
	struct crest_error error;
	char buffer[BUFSIZ];
	size_t size;

	while ((size = fread(buffer, 1, sizeof(buffer), drawn)))
		if (crest_sink_write(picture->sink, buffer, size, &error))
			return fail_library(&error);
	return crest_sink_commit(picture->sink, &terminal, &error) ? fail_library(&error) : 0;
}
