/* SPDX-License-Identifier: MIT */
/* What reading and writing archives share. */
#ifndef KIT_ARCHIVE_LIBRARY_H
#define KIT_ARCHIVE_LIBRARY_H

#include "kit/formats/library.h"

#ifdef ARCHIVE_SONAME
#include <archive.h>
#include <archive_entry.h>
#include <locale.h>

#define LA(name) LIBRARY_CALL(LIB_ARCHIVE, archive_##name)

#define ARCHIVE_CHUNK 65536

/* libarchive converts names to and from the thread's locale, and loses those that it cannot. */
#define IN_UTF8(call)                                                    \
	({                                                               \
		locale_t utf8_ = newlocale(LC_CTYPE_MASK, "C.UTF-8", 0); \
		locale_t before_ = uselocale(utf8_);                     \
		int result_ = (call);                                    \
		uselocale(before_);                                      \
		if (utf8_)                                               \
			freelocale(utf8_);                               \
		result_;                                                 \
	})
#endif

#endif /* KIT_ARCHIVE_LIBRARY_H */
