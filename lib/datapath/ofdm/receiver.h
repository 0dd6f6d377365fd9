/* SPDX-License-Identifier: MIT */
#ifndef CREST_DATAPATH_RECEIVER_H
#define CREST_DATAPATH_RECEIVER_H

#include "plan.h"

/* As dp_receive(). */
enum crest_status dp_ofdm_receive(const struct dp_ofdm *plan, void *scratch,
				  const struct dp_reception *rx);

#endif
