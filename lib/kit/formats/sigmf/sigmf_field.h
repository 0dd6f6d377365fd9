/* SPDX-License-Identifier: MIT */
/* Single fields of SigMF metadata, as their many writers spell them. */
#ifndef KIT_SIGMF_FIELD_H
#define KIT_SIGMF_FIELD_H

#include "sigmf_meta.h"

#define sigmf_name(meta) ((meta)->json.lines.input->name)

/* In any letter case, with or without "core:". NULL if it is missing or null. */
json_t *sigmf_field(json_t *object, const char *name);
/* A number, even between quotes; else NAN. */
double sigmf_number(const json_t *value);
/* Returns the failure, of which it also warns unless that is @fatal. */
int sigmf_complain(const struct sigmf_meta *meta, bool fatal, const char *name, const json_t *value,
		   const char *cure);

/* A missing field gives 0 or NULL. */
int sigmf_count(const struct sigmf_meta *meta, json_t *object, const char *name, uint64_t *count);
int sigmf_text(const struct sigmf_meta *meta, json_t *object, const char *name, const char **text);
/* From its own object, or from the @other one, where some writers put it. */
double sigmf_hertz(const struct sigmf_meta *meta, json_t *object, json_t *other, const char *name,
		   double least);

#endif /* KIT_SIGMF_FIELD_H */
