// SPDX-License-Identifier: MIT
/* Profile records that no parser would make: a card gets them from its guest, unchecked. */
#include <math.h>
#include <sys/param.h>

#include "rig.h"

#define MUTATIONS 1500
#define MAX_TRIAL_WORK (1U << 18) /* accepted profiles up to this are run too */
#define NAN_BITS 0x7fc00000
#define INFINITY_BITS 0x7f800000

#define FULL "used=52 pilots=-7=1,7=-1 polarity=1,-1 cp=16,12 window=4 oversample=2 "
#define FIXED_SIZE sizeof(struct crest_profile_desc)
/* clang-format off */
#define AT(field, value)                                                 \
	#field " = " #value, offsetof(struct crest_profile_desc, field), \
		sizeof(((struct crest_profile_desc *)0)->field), value
/* clang-format on */
/* The tables of FULL lie in this order: 52 tones, 2 pilots, 2 signs and 2 prefixes. */
#define WORD(name, index, value) name " = " #value, FIXED_SIZE + 4 * (index), 4, value

static const struct fault {
	const char *name;
	size_t offset, size;
	uint64_t value;
} faults[] = {
	{ AT(size, 0) },
	{ AT(size, FIXED_SIZE) },
	{ AT(size, UINT32_MAX) },
	{ AT(fixed_size, 0) },
	{ AT(fixed_size, 8) },
	{ AT(fixed_size, FIXED_SIZE + 8) },
	{ AT(fixed_size, UINT32_MAX - 7) },
	{ AT(flags, 1U << 31) },
	{ AT(flags, 1U << 23) },
	{ AT(flags, CREST_PROFILE_PI2) },
	{ AT(fft, 0) },
	{ AT(fft, 77) },
	{ AT(fft, 65537) },
	{ AT(oversample, 0) },
	{ AT(oversample, 1U << 26) },
	{ AT(peak_oversample, 1U << 26) },
	{ AT(repeat, 0) },
	{ AT(repeat, UINT32_MAX) },
	{ AT(window, 13) },
	{ AT(window, 1U << 31) },
	{ AT(gain_db, NAN_BITS) },
	{ AT(gain_db, INFINITY_BITS) },
	{ AT(symbol_bits, 0) },
	{ AT(symbol_bits, 3) },
	{ AT(symbol_bits, 14) },
	{ AT(mapping, 2) },
	{ AT(input_format, CREST_FORMAT_CI16) },
	{ AT(output_format, CREST_FORMAT_BITS) },
	{ AT(output_format, 200) },
	{ AT(scheme, 64) },
	{ AT(scramble, 1) },
	{ AT(tones.offset, FIXED_SIZE + 2) },
	{ AT(tones.offset, UINT32_MAX - 3) },
	{ AT(tones.count, 1U << 30) },
	{ AT(pilots.count, 0x15555556) },
	{ AT(polarity.count, 5) },
	{ AT(prefixes.count, 3) },
	{ AT(scheme_tones.count, 1) },
	{ AT(options.given, 1ULL << 14) },
	{ AT(options.given, 1ULL << 63) },
	{ AT(options.value[0], 1) },
	{ AT(options.value[14], 1) },
	{ WORD("a tone", 0, 64) },
	{ WORD("a tone", 0, 1) },
	{ WORD("a tone", 0, 1U << 31) },
	{ WORD("a pilot's tone", 52, 7) },
	{ WORD("a pilot's tone", 52, INT32_MAX) },
	{ WORD("a pilot's value", 53, NAN_BITS) },
	{ WORD("a pilot's value", 54, INFINITY_BITS) },
	{ WORD("a sign", 58, 0) },
	{ WORD("a sign", 59, 2) },
	{ WORD("a prefix", 60, 65) },
	{ WORD("a prefix", 61, UINT32_MAX) },
};

static void check_refusal(const struct dp_error *error)
{
	assert_in_range(error->status, CREST_STATUS_BAD_PROFILE, CREST_STATUS_OVER_LIMIT);
	assert_in_range(strnlen(error->message, sizeof(error->message)), 10,
			sizeof(error->message) - 2);
}

static void assert_refused(const void *record, size_t size)
{
	void *copy = memcpy(unit_alloc(size), record, size);
	struct dp_error error = { 0 };

	assert_null(dp_plan_new(copy, size, CREST_SIMD_GENERIC, &error));
	check_refusal(&error);
}

static void a_fault_is_refused(void **state)
{
	const struct fault *fault = *state;
	struct params params;
	struct crest_profile_desc *desc = rig_record(&params, FULL "scheme=slm");
	size_t size = desc->size;

	/* Records are little-endian. */
	memcpy((char *)desc + fault->offset, &fault->value, fault->size);
	assert_refused(desc, size);
}

static void a_cut_record_is_refused(void **state __attribute__((unused)))
{
	struct params params;
	struct crest_profile_desc *desc = rig_record(&params, FULL);

	for (size_t size = desc->size; size--;) {
		assert_refused(desc, size);
		desc->size = size;
		assert_refused(desc, size);
	}
}

/* What a later program sends: more fixed fields, which mean nothing new while they are zero. */
static void a_record_may_grow(void **state __attribute__((unused)))
{
	struct params params;
	struct crest_profile_desc *desc = unit_zeros(FIXED_SIZE + 16);
	struct dp_error error;
	struct dp_plan *plan;

	*desc = *rig_record(&params, "fft=128 cp=0");
	desc->prefixes.count = 0;
	desc->size = FIXED_SIZE + 16;
	desc->fixed_size = desc->size;
	plan = dp_plan_new(desc, desc->size, CREST_SIMD_GENERIC, &error);
	check(plan, "%s", error.message);
	assert_int_equal(dp_plan_shape(plan)->data_tones, 128);
	dp_plan_free(plan);

	((uint8_t *)desc)[desc->size - 1] = 1;
	assert_refused(desc, desc->size);
}

static uint32_t odd_value(uint32_t old)
{
	switch (unit_draw(6)) {
	case 0:
		return old + unit_draw(9) - 4;
	case 1:
		return old ^ 1U << unit_draw(32);
	case 2:
		return (1U << unit_draw(32)) - unit_draw(2);
	case 3:
		return -unit_draw(70);
	default:
		return unit_draw(70);
	}
}

/* Send two blocks and receive them. Any access out of bounds faults. */
static void try_plan(struct rig *rig)
{
	struct dp_job job = { .first_block = 1, .blocks = 2, .flags = CREST_JOB_LEAD_IN };
	struct dp_reception rx = { .first_block = 1, .blocks = 2 };

	rig->shape = dp_plan_shape(rig->plan);
	assert_in_range(rig->shape->work, 1, DP_MAX_BLOCK_WORK);
	assert_in_range(dp_plan_traits(rig->plan)->memory, 1, DP_MAX_MEMORY);
	assert_in_range(dp_plan_traits(rig->plan)->scratch, 1, DP_MAX_MEMORY);
	assert_in_range(rig->shape->symbols, 1, rig->shape->fft);
	if (rig->shape->work > MAX_TRIAL_WORK)
		return;

	rig->scratch = unit_alloc(dp_plan_traits(rig->plan)->scratch);
	rig_fill(rig, &job);
	rig_transmit(rig, &job);
	rx.samples = job.data[CREST_RANGE_OUTPUT];
	rx.records = job.data[CREST_RANGE_RECORDS];
	rx.bits = unit_alloc(howmany(2 * rig->shape->bits, 8));
	assert_int_equal(dp_receive(rig->plan, rig->scratch, &rx), CREST_STATUS_OK);
}

static void mutated_records_are_refused_or_run(void **state)
{
	const struct rig *original = rig_open(state);
	size_t size = original->desc->size;
	uint32_t *words = unit_alloc(roundup(size, 8));
	unsigned int accepted = 0;

	for (unsigned int round = 0; round < MUTATIONS; round++) {
		struct dp_error error = { 0 };
		struct rig rig = *original;

		rig.desc = memcpy(words, original->desc, size);
		for (unsigned int changes = 1 + unit_draw(3); changes; changes--) {
			/* Most of the meaning is in the first words. */
			uint32_t *word = &words[unit_draw(unit_draw(3) ? 36 : size / 4)];
			uint32_t value;

			memcpy(&value, word, sizeof(value));
			value = odd_value(value);
			memcpy(word, &value, sizeof(value));
		}
		rig.plan = rig_plan(&rig, words, size, &error);
		if (!rig.plan) {
			check_refusal(&error);
			continue;
		}
		accepted++;
		try_plan(&rig);
		dp_plan_free(rig.plan);
	}
	assert_in_range(accepted, MUTATIONS / 100, MUTATIONS / 2);
}

int main(void)
{
	static const char *const originals[] = {
		"fft=60",
		FULL "scheme=tpfdm,k=5",
		FULL "scheme=slm,u=4,w=2,side=2,seed=3 output=ci16",
		FULL "scheme=pts,v=3,w=4,u=5,partition=adjacent,side=2",
		"scheme=pts,v=3,w=2 input=cf32",
		FULL "scheme=dht",
		FULL "scheme=lcpts,v=2,w=4,rest=3,side=2",
		FULL "scheme=pts,v=4,w=2,partition=comb,rest=3",
		FULL "scheme=twostage,u=4 repeat=2",
		FULL "scheme=spr,at=1/2/3,w=4,search=greedy",
		"fft=16 real scheme=ti,a=2",
		FULL "scheme=tr,at=1/2/3/4,amp=2",
	};

	UNIT_ROWS(a_fault_is_refused, faults);
	UNIT_CASE(a_cut_record_is_refused);
	UNIT_CASE(a_record_may_grow);
	RIG_ROWS(mutated_records_are_refused_or_run, originals);
	return unit_run();
}
