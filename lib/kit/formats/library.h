/* SPDX-License-Identifier: MIT */
/*
 * Libraries that only some files need. Each is loaded on its first use: linked, they and the 50
 * that they need would make every run start ten times slower. The build defines NAME_SONAME for
 * each that it finds, and code that uses one stands under #ifdef of that.
 */
#ifndef KIT_LIBRARY_H
#define KIT_LIBRARY_H

enum library { LIB_SNDFILE, LIB_MATIO, LIB_ARCHIVE, LIB_EXPAT, LIB_NETTLE };

/* Fails with -ELIBACC, and the package to install, if it is not built in or not there. */
int library_load(enum library library, const char *path);

void *library_symbol(enum library library, const char *name);

/* A function of a library that is loaded: LIBRARY_CALL(LIB_SNDFILE, sf_close)(file) */
#define LIBRARY_CALL(library, name) ((__typeof__(&(name)))library_symbol(library, NAME_OF(name)))
/* A header may rename a function by a macro. */
#define NAME_OF(name) #name

#endif
