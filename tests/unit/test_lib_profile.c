// SPDX-License-Identifier: MIT
/* The profile text: what it accepts, its canonical form, and the words of its refusals. */
#include <stdio.h>

#include "burst.h"
#include "crest_abi.h"

#define SOFT "soft,threads=0"
#define MANGLINGS 3000

static const struct row {
	const char *text, *words;
} accepted[] = {
	{ "", "fft=64 cp=0 mod=qpsk mapping=3gpp repeat=1 oversample=1 peak-oversample=4 "
	      "scheme=ofdm gain=0 input=bits output=cf32" },
	{ "used=52 MOD=16QAM output=ci16",
	  "fft=64 used=52 cp=0 mod=16qam mapping=3gpp repeat=1 oversample=1 peak-oversample=4 "
	  "scheme=ofdm gain=-15 input=bits output=ci16" },
	{ " \t fft=128\n\nmod=bpsk\r\n", "fft=128 |mod=bpsk " },
	{ "fft=nonsense fft=256", "fft=256 " },
	{ "used=100 fft=128", "fft=128 used=100 " },
	{ "tones=1,2,3,4,10,12,14,-3,-4", " tones=1..4,10..14:2,-3,-4 " },
	{ "tones=0..62:4", " tones=0..60:4 " },
	{ "tones=\" -26 .. -1 , 1..26 \" cp=3", " tones=-26..-1,1..26 cp=3 " },
	{ "tones=1/2/5", " tones=1,2,5 " },
	{ "pilots=-7=1,7=-j,21=0.7+0.7j,3=(1-2i),4=.5J",
	  " pilots=-7=1,7=0-1j,21=0.7+0.7j,3=1-2j,4=0+0.5j " },
	{ "pilots=1=0.123456789-1e-20j", " pilots=1=0.12345679-1e-20j " },
	{ "pilots=1=1 pilots=", "fft=64 cp=0 " },
	{ "pilots=1=1 polarity=1,+1,-1", " polarity=1,1,-1 " },
	{ "cp=6,5,4,3 window=2", " cp=6,5,4,3 | window=2 " },
	{ "cp=", " cp=0 " },
	{ "scramble=0", " scramble=0 " },
	{ "scramble=0x7fffFFFF", " scramble=2147483647 " },
	{ "scramble=5 scramble=off", " mapping=3gpp repeat=1 " },
	{ "real", " repeat=1 real=on " },
	{ "real=off", " repeat=1 oversample=1 " },
	{ "oversample=3", " oversample=3 peak-oversample=6 " },
	{ "oversample=8", " oversample=8 peak-oversample=8 " },
	{ "peak-oversample=1", " peak-oversample=1 " },
	{ "gain=-6.1dB", " gain=-6.1 " },
	{ "output=ci8 gain=0", " gain=0 |output=ci8" },
	{ "rate=30.72M", " rate=30720000 " },
	{ "rate=312.5kHz", " rate=312500 " },
	{ "rate=2e7 input=cf32", " rate=20000000 input=cf32 " },
	{ "scheme=SLM,U=4,u=8", " scheme=slm,u=8 " },
	{ "scheme=\"pts, partition = Adjacent\"", " scheme=pts,partition=adjacent " },
	{ "scheme=slm,seed=9223372036854775807", ",seed=9223372036854775807 " },
	{ "scheme=tr,at=1..4,amp=1.5", " scheme=tr,|amp=1.5" },
	{ "scheme=ti,a=1.25", " scheme=ti,a=1.25 " },
	{ "scheme=lcpts,v=8,w=2,rest=2", " scheme=lcpts,v=8,w=2,rest=2 " },
};

/* The field, the value and the cure. */
static const struct row refused[] = {
	{ "ftt=64", "'ftt'|did you mean fft?" },
	{ "oversampel=2", "'oversampel'|did you mean oversample?" },
	{ "banana=1", "'banana'|fft, used, tones" },
	{ "fft 64", "fft has no value|fft=N" },
	{ "mod", "mod has no value|mod=qpsk" },
	{ "fft=", "fft=|whole number" },
	{ "fft=64x", "fft=64x|whole number" },
	{ "fft=-8", "fft=-8|8" },
	{ "fft=4294967360", "fft=4294967360|at most" },
	{ "fft=99999999999999999999", "fft=99999999999999999999|smaller" },
	{ "fft=65521 cfr=target=8,rounds=500", "fft=65521|5 times|rounds" },
	{ "fft=4", "fft=4|8" },
	{ "fft=65537", "fft=65537|65536" },
	{ "used=64", "used=64|63|fewer" },
	{ "used=0", "used=0|1 or more" },
	{ "used=4 tones=1..4", "used=4|tones=1..4|keep one" },
	{ "tones=", "tones=|no data tone" },
	{ "tones=5..1", "tones=5..1|rising" },
	{ "tones=1..9:0", "tones=1..9:0|0..60:4" },
	{ "tones=1,,2", "tones=1,,2|',2'" },
	{ "tones=1,", "tones=1,|cannot read" },
	{ "tones=0..2000000000", "tones=0..2000000000|at most 65536" },
	{ "tones=\"1, 2", "tones=|quote" },
	{ "tones=1,9,9", "tone|9|twice" },
	{ "tones=-1,63", "tone|63|twice" },
	{ "tones=64", "tone|64|-32|63" },
	{ "tones=-33", "tone|-33|-32|63" },
	{ "tones=3 pilots=3=1", "no data tone" },
	{ "pilots=7", "pilots=7|TONE=VALUE" },
	{ "pilots=7=nan", "pilots=7=nan|TONE=VALUE" },
	{ "pilots=7=1e39", "pilots=7=1e39|TONE=VALUE" },
	{ "pilots=7=1+2", "pilots=7=1+2|TONE=VALUE" },
	{ "pilots=7=--1", "pilots=7=--1|TONE=VALUE" },
	{ "pilots=7=1,7=1", "pilot|7|twice" },
	{ "pilots=99=1", "pilot|99|63" },
	{ "pilots=7=1 polarity=1,2", "polarity|2|-1" },
	{ "cp=-1", "cp=-1|from 0 up" },
	{ "cp=65", "cp|65|64" },
	{ "cp=8,4 window=5", "window=5|4" },
	{ "mod=32qam", "mod|'32qam'|bpsk, qpsk, 16qam, 64qam, 256qam, 1024qam, 4096qam, pi2bpsk" },
	{ "mod=pi2bpsk scheme=ti", "pi2bpsk|ti|qpsk" },
	{ "mod=pi2bpsk scheme=spr", "pi2bpsk|spr|bpsk" },
	{ "half-shift real", "half-shift|real" },
	{ "scheme=dft,shape=0.46", "shape=0.46|0 to 0.45" },
	{ "scheme=dft,shape=-0.1", "shape=-0.1|0 to 0.45" },
	{ "mapping=wify", "mapping|'wify'|did you mean wifi?" },
	{ "real=maybe", "real|'maybe'|off, on" },
	{ "scramble=2147483648", "scramble=2147483648|0 to 2147483647" },
	{ "scramble=-1", "scramble=-1|0 to 2147483647" },
	{ "scramble=0x", "scramble=0x|0x5d" },
	{ "scramble=0x1g", "scramble=0x1g|0x5d" },
	{ "scramble=on", "scramble=on|seed" },
	{ "scramble=1 input=cf32", "scramble=1|symbols|scramble=off" },
	{ "repeat=0", "repeat=0|1 or more" },
	{ "oversample=33", "oversample=33|32" },
	{ "gain=loud", "gain=loud|decibels" },
	{ "gain=inf", "gain=inf|decibels" },
	{ "rate=0", "rate=0|above 0" },
	{ "input=ci16", "input|'ci16'|bits, cf32" },
	{ "output=bits", "output|'bits'|cf32, ci16, ci8" },
	{ "scheme=sml", "scheme|'sml'|did you mean slm?" },
	{ "scheme=ofdm,u=2", "ofdm option|'u'|none" },
	{ "scheme=slm,sdie=2", "slm option|'sdie'|did you mean side?" },
	{ "scheme=slm,u", "slm,u has no value" },
	{ "scheme=slm,u=many", "u=many|whole number" },
	{ "scheme=slm,u=0", "u=0|1" },
	{ "scheme=slm,w=3", "w=3|2 or 4" },
	{ "scheme=slm,side=1", "side=1|2" },
	{ "scheme=slm,side=64", "side=64" },
	{ "scheme=tpfdm", "tpfdm|k=" },
	{ "scheme=tpfdm,k=5", "k=5|64|4|8" },
	{ "scheme=pts,v=21", "v=21|candidates" },
	{ "scheme=pts,partition=adjacant", "partition|'adjacant'|did you mean adjacent?" },
	{ "real scheme=lcpts", "lcpts|real|partition=comb" },
	{ "real tones=0..5", "tone 0|real|1 to 31" },
	{ "real tones=32", "tone 32|1 to 31" },
	{ "real used=8", "tone -4|1 to 31" },
	{ "real pilots=-3=1", "pilots|tone -3|1 to 31" },
	{ "repeat=3", "repeat=3|64 data tones|2 or 4" },
	{ "repeat=4 scheme=twostage,side=2", "repeat=4|62 data tones|2 or 31" },
	{ "repeat=8 scheme=tr,r=4", "repeat=8|60 data tones|6 or 10" },
	{ "used=52 pilots=1=1 scheme=tpfdm,k=4,twiddle=0", "k=4|51 data tones|3 or 17" },
	{ "repeat=2 scheme=spr", "repeat=2|spr|drop it" },
	{ "used=52 scheme=wht", "wht|52|power of two|32 or 64" },
	{ "scheme=tr,r=12", "r=12|power of two|8 or 16" },
	{ "scheme=tr,r=1,set=hadamard", "r=1|2 or more" },
	{ "scheme=tr,at=1/2/3", "r=3|power of two" },
	{ "scheme=tr,r=64", "r=64|none|fewer" },
	{ "scheme=tr,r=4,at=1/2", "r=4|2 tones|leave r out" },
	{ "scheme=tr,at=1/1", "tr,at|tone 1|twice" },
	{ "used=8 scheme=spr,at=9", "spr,at|tone 9|no data tone" },
	{ "scheme=spr,at=64", "spr,at|tone 64|off the grid" },
	{ "fft=60 scheme=pts,partition=mseq", "fft=60|mseq|32 or 64" },
	{ "fft=96 scheme=pts,partition=comb", "fft=96|comb|64 or 128" },
	{ "fft=96 scheme=lcpts", "fft=96|lcpts|64 or 128" },
	{ "scheme=pts,v=3,partition=mseq", "v=3|mseq|2 or 4" },
	{ "scheme=pts,v=6,partition=comb", "v=6|comb|4 or 8" },
	{ "scheme=lcpts,v=3", "v=3|lcpts|2 or 4" },
	{ "scheme=lcpts,rest=7", "rest=7|fft=64|6 stages" },
	{ "fft=16 scheme=pts,partition=comb", "rest=5|fft=16|4 stages" },
	{ "scheme=pts,v=8,partition=comb,rest=2", "rest=2|v=8|rest=3 or more" },
	{ "scheme=pts,rest=3", "rest=3|partition=comb" },
	{ "scheme=pts,w=8", "w=8|2 or 4" },
	{ "scheme=lcpts,w=1", "w=1|2 or 4" },
	{ "scheme=twostage,w=3", "w=3|2 or 4" },
	{ "scheme=spr,w=0", "w=0|2 or 4" },
	{ "mod=bpsk scheme=ti", "mod=bpsk|ti|qpsk" },
	{ "mod=bpsk scheme=spr,w=4", "w=4|bpsk|w=2" },
	{ "scheme=ti,a=0.99", "a=0.99|1" },
	{ "scheme=twostage,side=1", "side=1|4 bits|side=2" },
	{ "scheme=lcpts,side=5", "side=5|twice|side=6" },
	{ "fft=8 scheme=spr,w=4", "p=8|no bit|at most 7" },
	{ "scheme=spr,p=21", "p=21|2^20|search=greedy" },
	{ "scheme=spr,p=11,w=4", "p=11|2^20|p=10" },
	{ "scheme=lcpts,v=16", "v=16|2^20|u=N" },
	{ "scheme=twostage,u=1048577", "u=1048577|1048576" },
	{ "scheme=spr,p=63,search=greedy", "p=63|63 bits|p=62" },
	{ "scheme=spr,p=32,w=4,search=greedy", "p=32|64 bits|p=31" },
	/* A message is one line of valid text, whatever it quotes. */
	{ "mod=\"a\nb\033[2J\"", "'a b [2J'" },
	{ "tones=1,2,3,4,5,6,7,xééééééééééé", "'xééééééééé?'" },
};

static const struct crest_shape *shape_of(struct crest_engine *engine, const char *text)
{
	return crest_profile_shape(unit_profile(engine, text));
}

static void has_a_canonical_text(void **state)
{
	const struct row *row = *state;
	struct burst given = burst_sent(row->text, 5, NULL);
	struct burst again = burst_sent(given.shape->text, 5, NULL);

	unit_assert_words(given.shape->text, row->words);
	assert_string_equal(again.shape->text, given.shape->text);
	burst_assert_same(&given, &again);
}

static void is_refused(void **state)
{
	const struct row *row = *state;
	struct crest_engine *engine = unit_engine(SOFT);
	struct crest_profile *profile = unit_alloc(1);

	assert_fails(crest_profile_new(&profile, engine, row->text, &unit_error), EINVAL,
		     row->words);
	assert_null(profile);
	assert_int_equal(crest_profile_new(&profile, engine, row->text, NULL), -EINVAL);
}

static void a_long_text_keeps_its_cure(void **state __attribute__((unused)))
{
	const size_t limit = 4 << 20;
	struct crest_engine *engine = unit_engine(SOFT);
	struct crest_profile *profile;
	char *text = unit_zeros(limit + 2);

	memset(stpcpy(text, "mod="), 'x', limit - strlen("mod="));
	assert_fails(crest_profile_new(&profile, engine, text, &unit_error), EINVAL,
		     "mod|xxx|1024qam");
	text[limit] = 'x';
	assert_fails(crest_profile_new(&profile, engine, text, &unit_error), EINVAL,
		     "too long|4194304");
}

static void mangled_texts_are_refused_or_canonical(void **state __attribute__((unused)))
{
	static const char letters[] = " \"=,./:+-()0123456789ejkx";
	struct crest_engine *engine = unit_engine(SOFT);
	unsigned int good = 0;

	for (unsigned int round = 0; round < MANGLINGS; round++) {
		struct crest_profile *profile, *again;
		char text[100];
		size_t length = snprintf(text, sizeof(text), "%s ",
					 accepted[unit_draw(UNIT_COUNT(accepted))].text);

		for (unsigned int changes = 1 + unit_draw(2); changes; changes--)
			text[unit_draw(length)] = letters[unit_draw(sizeof(letters))];
		if (crest_profile_new(&profile, engine, text, &unit_error)) {
			assert_int_equal(-unit_error.code, EINVAL);
			continue;
		}
		again = unit_profile(engine, crest_profile_shape(profile)->text);
		assert_string_equal(crest_profile_shape(again)->text,
				    crest_profile_shape(profile)->text);
		crest_profile_free(profile);
		crest_profile_free(again);
		good++;
	}
	assert_in_range(good, MANGLINGS / 50, MANGLINGS / 2);
}

static void the_shape_adds_up(void **state __attribute__((unused)))
{
	struct crest_profile *profile = unit_profile(
		unit_engine(SOFT), "used=53 pilots=-7=2,7=j cp=12,16,8 window=4 mod=64qam rate=20M "
				   "oversample=2 scheme=slm,u=9,side=3 output=ci16");
	const struct crest_shape *shape = crest_profile_shape(profile);

	assert_string_equal(shape->scheme, "slm,u=9,side=3");
	assert_string_equal(shape->modulation, "64qam");
	assert_string_equal(shape->input, "bits");
	assert_string_equal(shape->output, "ci16");
	assert_int_equal(shape->data_tones, 48);
	assert_int_equal(shape->pilot_tones, 2);
	assert_int_equal(shape->side_tones, 3);
	assert_int_equal(shape->bits, 48 * 6);
	assert_int_equal(shape->window, 4);
	assert_int_equal(shape->sample_size, 4);
	assert_int_equal(shape->max_block_samples, 2 * (64 + 16));
	assert_int_equal(shape->candidates, 9);
	assert_int_equal(shape->choice_bits, 4);
	assert_false(shape->needs_records);
	assert_near(shape->nominal_power, (51 + 4 + 1) / 64.0, 1e-9);
	assert_near(shape->gain_db, -15, 0);
	assert_near(shape->rate, 20e6, 0);

	/* An odd count has its extra tone above DC. */
	assert_int_equal(shape->tone_map[0], CREST_TONE_EMPTY);
	assert_int_equal(shape->tone_map[7], CREST_TONE_PILOT);
	assert_int_equal(shape->tone_map[27], CREST_TONE_DATA);
	assert_int_equal(shape->tone_map[64 - 27], CREST_TONE_EMPTY);
	assert_int_equal(shape->tone_map[64 - 26], CREST_TONE_SIDE);

	assert_int_equal(crest_profile_samples(profile, 0, 0), 0);
	assert_int_equal(crest_profile_samples(profile, 2, 2), 2 * (2 * 64 + 8 + 12));
	assert_int_equal(crest_profile_samples(profile, 1, 3ULL << 32), (2 * 228ULL) << 32);
}

static void the_keys_defaults_are_true(void **state __attribute__((unused)))
{
	struct crest_engine *engine = unit_engine(SOFT);
	const char *plain = shape_of(engine, NULL)->text;
	struct crest_setting key;
	unsigned int count;

	for (count = 0; !crest_key_describe(count, &key); count++) {
		char text[100];

		assert_true(*key.help);
		snprintf(text, sizeof(text), "%s=%s", key.name, key.fallback);
		if (*key.fallback)
			assert_string_equal(shape_of(engine, text)->text, plain);
		if (!strcmp(key.name, "mapping"))
			assert_string_equal(key.value, "3gpp|wifi");
	}
	assert_true(count >= 18);
	assert_int_equal(-crest_key_describe(count, &key), ENOENT);
}

/* The scheme with the default of each option but those @left_out gives the same bytes. */
static void assert_defaults(unsigned int id, const char *spec, const char *left_out)
{
	struct crest_setting option;
	struct burst plain, spelt;
	char text[300], word[32], *end = stpcpy(stpcpy(text, "scheme="), spec);

	plain = burst_sent(text, 5, NULL);
	for (unsigned int i = 0; !crest_option_describe(id, i, &option); i++) {
		snprintf(word, sizeof(word), " %s ", option.name);
		if (*option.fallback && !strstr(left_out, word))
			end += sprintf(end, ",%s=%s", option.name, option.fallback);
	}
	spelt = burst_sent(text, 5, NULL);
	burst_assert_same(&plain, &spelt);
}

static void the_options_defaults_are_true(void **state __attribute__((unused)))
{
	static const char *const specs[] = { "ofdm", "tpfdm,k=4", "slm",   "pts",      "dft",
					     "dht",  "wht",	  "lcpts", "twostage", "spr",
					     "ti",   "tr",	  "ace" };
	/* These options go only with another partition or set. */
	static const char *const left_out[UNIT_COUNT(specs)] = {
		[CREST_SCHEME_PTS] = " rest ", [CREST_SCHEME_TR] = " cap rounds search "
	};
	struct crest_setting option;
	struct crest_scheme scheme;

	for (unsigned int id = 0; id < UNIT_COUNT(specs); id++) {
		assert_done(crest_scheme_describe(id, &scheme));
		unit_assert_words(specs[id], scheme.name);
		assert_true(*scheme.summary);
		assert_defaults(id, specs[id], left_out[id] ?: "");
	}
	assert_defaults(CREST_SCHEME_PTS, "pts,partition=comb", " partition ");
	assert_defaults(CREST_SCHEME_TR, "tr,set=gradient", " set amp ");
	assert_int_equal(-crest_scheme_describe(UNIT_COUNT(specs), &scheme), ENOENT);
	assert_int_equal(-crest_option_describe(64, 0, &option), ENOENT);
}

int main(void)
{
	UNIT_ROWS(has_a_canonical_text, accepted);
	UNIT_ROWS(is_refused, refused);
	UNIT_CASE(a_long_text_keeps_its_cure);
	UNIT_CASE(mangled_texts_are_refused_or_canonical);
	UNIT_CASE(the_shape_adds_up);
	UNIT_CASE(the_keys_defaults_are_true);
	UNIT_CASE(the_options_defaults_are_true);
	return unit_run();
}
