// SPDX-License-Identifier: MIT
#include <dlfcn.h>
#include <stdatomic.h>

#include "kit/scope.h"
#include "library.h"

static const struct {
	const char *name, *package;
} libraries[] = {
	[LIB_SNDFILE] = { "libsndfile", "libsndfile1-dev" },
	[LIB_MATIO] = { "libmatio", "libmatio-dev" },
	[LIB_ARCHIVE] = { "libarchive", "libarchive-dev" },
	[LIB_EXPAT] = { "libexpat", "libexpat1-dev" },
	[LIB_NETTLE] = { "libnettle", "nettle-dev" },
};

static const char *const sonames[ARRAY_SIZE(libraries) + 1] = {
	[ARRAY_SIZE(libraries)] = NULL,
#ifdef SNDFILE_SONAME
	[LIB_SNDFILE] = SNDFILE_SONAME,
#endif
#ifdef MATIO_SONAME
	[LIB_MATIO] = MATIO_SONAME,
#endif
#ifdef ARCHIVE_SONAME
	[LIB_ARCHIVE] = ARCHIVE_SONAME,
#endif
#ifdef EXPAT_SONAME
	[LIB_EXPAT] = EXPAT_SONAME,
#endif
#ifdef NETTLE_SONAME
	[LIB_NETTLE] = NETTLE_SONAME,
#endif
};

static void *_Atomic handles[ARRAY_SIZE(libraries)];

int library_load(enum library library, const char *path)
{
	if (!sonames[library])
		return kit_error(
			-ELIBACC,
			"%s needs %s, which this Crest was built without; install %s, and build again",
			path, libraries[library].name, libraries[library].package);
	if (!handles[library])
		handles[library] = dlopen(sonames[library], RTLD_LAZY);
	if (!handles[library])
		return kit_error(-ELIBACC, "%s needs %s; install it: %s", path,
				 libraries[library].name, dlerror());
	return 0;
}

void *library_symbol(enum library library, const char *name)
{
	return dlsym(handles[library], name);
}
