# SPDX-License-Identifier: MIT
# shellcheck shell=bash

tx --rate 1e6 --carrier 1e9 --gain -15 --out-format wav -o seed
sox -V1 -t wav seed -b 24 -c 1 extensible.wav
sox -V1 -t wav seed -B -e float rifx.wav
sox -V1 -t wav seed -e u-law wave64.w64
{
	printf 'RF64\xff\xff\xff\xffWAVEds64\x10\0\0\0\xff\0\0\0\0\0\0\0\x20\0\0\0\0\0\0\0'
	printf 'auxi\x1c\0\0\0<?xml RadioCenterFreq="1000"'
	tail -c +13 seed
} >rf64
