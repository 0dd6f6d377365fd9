// SPDX-License-Identifier: MIT
/* The standards' grids. A preset is one row of the table: some profile text, with a name. */
#include "params.h"

/* The pilots' polarities p0 to p126 are x^7 + x^4 + 1 from all ones; p0 follows p126. */
#define WIFI_P1_TO_P3 "1,1,1"
#define WIFI_P4_TO_P0                                                                      \
	"-1,-1,-1,1,-1,-1,-1,-1,1,1,-1,1,-1,-1,1,1,-1,1,1,-1,1,1,1,1,1,1,-1,1,1,1,-1,1,1," \
	"-1,-1,1,1,1,-1,1,-1,-1,-1,1,-1,1,-1,-1,1,-1,-1,1,1,1,1,1,-1,-1,1,1,-1,-1,1,-1,1," \
	"-1,1,1,-1,-1,-1,1,1,-1,-1,-1,-1,1,-1,-1,1,-1,1,1,1,1,-1,1,-1,1,-1,1,-1,-1,-1,-1," \
	"-1,1,-1,1,1,-1,1,-1,1,1,1,-1,-1,1,-1,-1,-1,1,1,1,-1,-1,-1,-1,-1,-1,-1,1"

/* The symbols of the signal fields have used those before the first here: one, or in HE SU four. */
#define WIFI_POLARITY " polarity=" WIFI_P1_TO_P3 "," WIFI_P4_TO_P0
#define HE_POLARITY " polarity=" WIFI_P4_TO_P0 "," WIFI_P1_TO_P3

/* Half a millisecond, whose first prefix is the longer. */
#define SIX_MORE(cp) "," #cp "," #cp "," #cp "," #cp "," #cp "," #cp
#define SLOT_MORE(cp) "," #cp "," #cp SIX_MORE(cp) SIX_MORE(cp)
#define LTE_SLOT(first, rest) " cp=" #first SIX_MORE(rest)
#define NR_SLOT(first, rest) " cp=" #first "," #rest SIX_MORE(rest) SIX_MORE(rest)
#define FR2_SLOTS(first, rest) NR_SLOT(first, rest) SLOT_MORE(rest) SLOT_MORE(rest) SLOT_MORE(rest)

#define SC_FDMA " half-shift scheme=dft"
#define DVB_8_MHZ " rate=9142857.142857143 bandwidth=8M" /* a sample takes 7/64 us */

static const struct preset {
	const char *name, *summary, *text;
} presets[] = {
	{ "wifi20", "IEEE 802.11a/g, DATA symbols",
	  "fft=64 used=52 rate=20M bandwidth=20M cp=16 mapping=wifi evm-standard=wifi "
	  "pilots=-21=1,-7=1,7=1,21=-1" WIFI_POLARITY },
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
	  "fft=2048 used=1702 rate=22.4M bandwidth=20M cp=256 evm-standard=wimax" },
	{ "lte1.4-ul", "LTE uplink, 6 resource blocks",
	  "fft=128 tones=-36..35 rate=1.92M bandwidth=1.4M" LTE_SLOT(10, 9) SC_FDMA },
	{ "lte3-ul", "LTE uplink, 15 resource blocks",
	  "fft=256 tones=-90..89 rate=3.84M bandwidth=3M" LTE_SLOT(20, 18) SC_FDMA },
	{ "lte5-ul", "LTE uplink, 25 resource blocks",
	  "fft=512 tones=-150..149 rate=7.68M bandwidth=5M" LTE_SLOT(40, 36) SC_FDMA },
	{ "lte10-ul", "LTE uplink, 50 resource blocks",
	  "fft=1024 tones=-300..299 rate=15.36M bandwidth=10M" LTE_SLOT(80, 72) SC_FDMA },
	{ "lte15-ul", "LTE uplink, 75 resource blocks",
	  "fft=1536 tones=-450..449 rate=23.04M bandwidth=15M" LTE_SLOT(120, 108) SC_FDMA },
	{ "lte20-ul", "LTE uplink, 100 resource blocks",
	  "fft=2048 tones=-600..599 rate=30.72M bandwidth=20M" LTE_SLOT(160, 144) SC_FDMA },
	{ "nr20-15k", "5G NR, 106 resource blocks",
	  "fft=2048 tones=-636..635 rate=30.72M bandwidth=20M" LTE_SLOT(160, 144) },
	{ "nr400", "5G NR in FR2, 264 resource blocks",
	  "fft=4096 tones=-1584..1583 rate=491.52M bandwidth=400M" FR2_SLOTS(544, 288) },
	{ "wifi20-ax", "IEEE 802.11ax, the 242-tone unit",
	  "fft=256 tones=-122..-2,2..122 rate=20M bandwidth=20M cp=16 mapping=wifi evm-standard=wifi "
	  "pilots=-116=1,-90=1,-48=1,-22=-1,22=-1,48=1,90=1,116=1" HE_POLARITY },
	{ "wifi80-ax", "IEEE 802.11ax, the 996-tone unit",
	  "fft=1024 tones=-500..-3,3..500 rate=80M bandwidth=80M cp=64 mapping=wifi evm-standard=wifi "
	  "pilots=-468=1,-400=1,-334=1,-266=-1,-226=-1,-158=1,-92=1,-24=1,"
	  "24=1,92=1,158=1,226=-1,266=-1,334=1,400=1,468=1" HE_POLARITY },
	{ "dvbt2-8k", "DVB-T2, 8K with normal carriers",
	  "fft=8192 tones=-3408..3408 cp=256" DVB_8_MHZ },
	{ "dvbt2-32k", "DVB-T2, 32K with normal carriers",
	  "fft=32768 tones=-13632..13632 cp=1024" DVB_8_MHZ },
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
