/* SPDX-License-Identifier: MIT */
/* The parts of a file's name. */
#ifndef KIT_PATH_H
#define KIT_PATH_H

#include <stdbool.h>
#include <string.h>

/* With its last slash; 0 for a bare name. */
static inline int path_folder_length(const char *path)
{
	return basename(path) - path;
}

/* @extension has its dot, and matches in any letter case. */
static inline bool path_ends_in(const char *path, const char *extension)
{
	size_t length = strlen(path), tail = strlen(extension);

	return length >= tail && !strcasecmp(path + length - tail, extension);
}

#endif /* KIT_PATH_H */
