/* SPDX-License-Identifier: MIT */
/* The file that a plot goes to. Its extension gives its kind. */
#ifndef CLI_PICTURE_H
#define CLI_PICTURE_H

#include <stddef.h>

#include "crestkit.h"

enum picture_kind { PICTURE_SVG, PICTURE_PNG, PICTURE_PDF };

struct picture {
	const char *path;
	enum picture_kind kind;
	struct crest_sink *sink;
};

/* Before a long run: refuse a bad extension, and fail if gnuplot or the folder is missing. */
int plot_check(const char *path);

/* Closing is safe on one that is zeroed, or failed to open. */
int picture_open(struct picture *picture, const char *path);
void picture_close(struct picture *picture);
/* Refuse to write over @source. */
int picture_check(const struct picture *picture, const struct crest_source *source);
/* Write what gnuplot has @drawn, which a zero follows, and put the file in place. */
int picture_save(const struct picture *picture, const char *drawn, size_t size);

#endif
