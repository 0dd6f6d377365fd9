// SPDX-License-Identifier: MIT
/* The standards' grids. A preset is one row of the table: some profile text, with a name. */
#include "params.h"

/* p1 to p126, then p0, which belongs to the SIGNAL symbol: x^7 + x^4 + 1 from all ones. */
#define WIFI_POLARITY                                                                       \
	"1,1,1,-1,-1,-1,1,-1,-1,-1,-1,1,1,-1,1,-1,-1,1,1,-1,1,1,-1,1,1,1,1,1,1,-1,1,1,"     \
	"1,-1,1,1,-1,-1,1,1,1,-1,1,-1,-1,-1,1,-1,1,-1,-1,1,-1,-1,1,1,1,1,1,-1,-1,1,1,-1,"   \
	"-1,1,-1,1,-1,1,1,-1,-1,-1,1,1,-1,-1,-1,-1,1,-1,-1,1,-1,1,1,1,1,-1,1,-1,1,-1,1,-1," \
	"-1,-1,-1,-1,1,-1,1,1,-1,1,-1,1,1,1,-1,-1,1,-1,-1,-1,1,1,1,-1,-1,-1,-1,-1,-1,-1,1"

/* Half a millisecond, whose first prefix is the longer. */
#define SIX_MORE(cp) "," #cp "," #cp "," #cp "," #cp "," #cp "," #cp
#define LTE_SLOT(first, rest) " cp=" #first SIX_MORE(rest)
#define NR_SLOT(first, rest) " cp=" #first "," #rest SIX_MORE(rest) SIX_MORE(rest)

static const struct preset {
	const char *name, *summary, *text;
} presets[] = {
	{ "wifi20", "IEEE 802.11a/g, DATA symbols",
	  "fft=64 used=52 rate=20M bandwidth=20M cp=16 mapping=wifi "
	  "pilots=-21=1,-7=1,7=1,21=-1 polarity=" WIFI_POLARITY },
	{ "lte1.4", "LTE downlink, 6 resource blocks",
	  "fft=128 used=72 rate=1.92M bandwidth=1.4M" LTE_SLOT(10, 9) },
	{ "lte3", "LTE downlink, 15 resource blocks",
	  "fft=256 used=180 rate=3.84M bandwidth=3M" LTE_SLOT(20, 18) },
	{ "lte5", "LTE downlink, 25 resource blocks",
	  "fft=512 used=300 rate=7.68M bandwidth=5M" LTE_SLOT(40, 36) },
	{ "lte10", "LTE downlink, 50 resource blocks",
	  "fft=1024 used=600 rate=15.36M bandwidth=10M" LTE_SLOT(80, 72) },
	{ "lte15", "LTE downlink, 75 resource blocks",
	  "fft=1536 used=900 rate=23.04M bandwidth=15M" LTE_SLOT(120, 108) },
	{ "lte20", "LTE downlink, 100 resource blocks",
	  "fft=2048 used=1200 rate=30.72M bandwidth=20M" LTE_SLOT(160, 144) },
	{ "nr20", "5G NR, 51 resource blocks",
	  "fft=1024 tones=-306..305 rate=30.72M bandwidth=20M" NR_SLOT(88, 72) },
	{ "nr40", "5G NR, 106 resource blocks",
	  "fft=2048 tones=-636..635 rate=61.44M bandwidth=40M" NR_SLOT(176, 144) },
	{ "nr100", "5G NR, 273 resource blocks",
	  "fft=4096 tones=-1638..1637 rate=122.88M bandwidth=100M" NR_SLOT(352, 288) },
	{ "wimax", "IEEE 802.16e OFDMA downlink",
	  "fft=2048 used=1702 rate=22.4M bandwidth=20M cp=256" },
};

const char *preset_name(const void *set __attribute__((unused)), unsigned int index)
{
	return index < ARRAY_SIZE(presets) ? presets[index].name : NULL;
}

const char *preset_text(unsigned int index)
{
	return presets[index].text;
}

int crest_preset_describe(unsigned int index, struct crest_preset *preset)
{
	if (index >= ARRAY_SIZE(presets))
		return -ENOENT;
	*preset = (struct crest_preset){
		.name = presets[index].name,
		.summary = presets[index].summary,
		.text = presets[index].text,
	};
	return 0;
}
