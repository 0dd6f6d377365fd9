// SPDX-License-Identifier: MIT
#include <math.h>

#include "kit/json.h"
#include "power.h"
#include "transfer.h"

#define LEAST_SAMPLES 8 /* in a row */
/* The standard error of a row's gain may be this for each level in it, up to 0.1 dB. */
#define DOUBT 0.003
#define MOST_DOUBT 0.012

void transfer_add(struct transfer *transfer, const float complex *in, const float complex *out,
		  size_t count)
{
	float top = transfer->top;

	for (size_t i = 0; i < count; i++) {
		float power = power_of(in[i]);
		float place = logf(top / power) * (float)(10 / M_LN10 / TRANSFER_STEP_DB);
		struct transfer_bin *bin;

		if (!(place < TRANSFER_BINS))
			continue;
		bin = &transfer->bins[place > 0 ? (size_t)place : 0];
		bin->count++;
		bin->in += power;
		bin->in_squared += (double)power * power;
		bin->out += power_of(out[i]);
		bin->product += (double complex)out[i] * conjf(in[i]);
	}
}

static bool is_sure(const struct transfer_bin *sums, unsigned int levels)
{
	double doubt = fmin(DOUBT * levels, MOST_DOUBT);
	double explained = pow(cabs(sums->product), 2) / sums->in;

	return sums->count >= LEAST_SAMPLES && explained > 0 &&
	       (sums->out - explained) / sums->count <= doubt * doubt * explained;
}

void transfer_table(const struct transfer *transfer, double in_power, double out_power,
		    double phase, struct amplifier_table *table)
{
	struct amplifier_row rows[TRANSFER_BINS];
	struct transfer_bin sums = { 0 };
	unsigned int count = 0, levels = 0;

	for (size_t i = 0; i < TRANSFER_BINS; i++) {
		const struct transfer_bin *bin = &transfer->bins[i];
		double complex gain;
		double level;

		sums.count += bin->count;
		sums.in += bin->in;
		sums.in_squared += bin->in_squared;
		sums.out += bin->out;
		sums.product += bin->product;
		levels += bin->count > 0;
		if (!is_sure(&sums, levels))
			continue;
		gain = sums.product / sums.in * cexp(-I * phase);
		/* A sample weighs in the gain by its power, and so it does in the level. */
		level = sums.in_squared / sums.in;
		rows[count++] = (struct amplifier_row){
			.input_db = 10 * log10(level * in_power),
			.output_db = 10 * log10(level * out_power) + 20 * log10(cabs(gain)),
			.degrees = carg(gain) * 180 / M_PI,
		};
		sums = (struct transfer_bin){ 0 };
		levels = 0;
	}
	for (table->count = 0; count; table->count++)
		table->rows[table->count] = rows[--count];
}

json_t *transfer_json(const struct amplifier_table *table)
{
	json_t *inputs = json_array(), *outputs = json_array(), *phases = json_array();

	for (unsigned int i = 0; i < table->count; i++) {
		report_append(&inputs, report_db(table->rows[i].input_db));
		report_append(&outputs, report_db(table->rows[i].output_db));
		report_append(&phases, report_db(table->rows[i].degrees));
	}
	return json_pack("{so so so}", "input_db", inputs, "output_db", outputs, "phase_degrees",
			 phases);
}
