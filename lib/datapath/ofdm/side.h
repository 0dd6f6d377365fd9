/* SPDX-License-Identifier: MIT */
/* Side tones: a block's choice as QPSK, least significant bit first, as often as it fits. */
#ifndef CREST_DATAPATH_SIDE_H
#define CREST_DATAPATH_SIDE_H

#include "plan.h"

/* Take the tones that the option side asks for. */
bool dp_side_plan(struct dp_ofdm *plan);
/* Are there enough for the choice? */
bool dp_side_check(struct dp_ofdm *plan);

/* The bits that the side tones carry; 0 with no side tones. */
uint32_t dp_side_bits(const struct dp_ofdm *plan);
/* Add what a 0 in this bit of the choice puts on the side tones, times @sign. */
void dp_side_add_bit(const struct dp_ofdm *plan, struct dp_vec spectrum, uint32_t bit, float sign);
/* The same for a whole choice. */
void dp_side_add(const struct dp_ofdm *plan, struct dp_vec spectrum, uint64_t choice, float sign);
/* The likeliest of the choices that exist, from the matched filter's output. */
uint64_t dp_side_decide(const struct dp_ofdm *plan, struct dp_vec spectrum);

#endif
