// SPDX-License-Identifier: MIT
/* An amplifier's table: any that is taken must give finite samples. */
#include <math.h>

#include "harness.h"
#include "kit/sim/amplifier.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	float complex samples[] = { 0, 1e-6f, 0.3f * I, -1, 1e3f };
	static struct amplifier amplifier;
	char spec[PATH_MAX];

	snprintf(spec, sizeof(spec), "table,backoff=3,file=%s", fuzz_file(data, size));
	if (amplifier_parse(&amplifier, spec))
		return 0;
	amplifier_run(&amplifier, 1, samples, samples, sizeof(samples) / sizeof(*samples));
	for (size_t i = 0; i < sizeof(samples) / sizeof(*samples); i++)
		assert(isfinite(cabsf(samples[i])));
	return 0;
}
