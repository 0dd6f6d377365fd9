// SPDX-License-Identifier: MIT
/* The table of schemes. */
#include "registry.h"

/* clang-format off */
#define FOR_EACH_SCHEME(X) \
	X(OFDM, ofdm) \
	X(TPFDM, tpfdm) \
	X(SLM, slm) \
	X(PTS, pts) \
	X(DFT, dft) \
	X(DHT, dht) \
	X(WHT, wht) \
	X(LCPTS, lcpts) \
	X(TWOSTAGE, twostage) \
	X(SPR, spr) \
	X(TI, ti) \
	X(TR, tr) \
	X(ACE, ace)
/* clang-format on */

#define DECLARE(id, name) extern const struct dp_scheme dp_scheme_##name;
FOR_EACH_SCHEME(DECLARE)

#define ROW(id, name) [CREST_SCHEME_##id] = &dp_scheme_##name,
static const struct dp_scheme *const schemes[] = { FOR_EACH_SCHEME(ROW) };

const struct dp_scheme *dp_scheme(unsigned int id)
{
	return id < DP_COUNT(schemes) ? schemes[id] : NULL;
}

const struct dp_scheme_info *dp_scheme_info(unsigned int id)
{
	return dp_scheme(id) ? &dp_scheme(id)->info : NULL;
}

uint64_t dp_schemes(void)
{
	return UINT64_MAX >> (64 - DP_COUNT(schemes));
}
