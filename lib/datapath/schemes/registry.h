/* SPDX-License-Identifier: MIT */
#ifndef CREST_DATAPATH_REGISTRY_H
#define CREST_DATAPATH_REGISTRY_H

#include "datapath/ofdm/scheme.h"

/* By enum crest_scheme_id; NULL past the last. */
const struct dp_scheme *dp_scheme(unsigned int id);

#endif
