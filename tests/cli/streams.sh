#!/bin/bash
# SPDX-License-Identifier: MIT
#
# What tx and rx make of their data, wherever jobs, threads and pipes cut it.

. "$(dirname "$0")/../cli.sh"

# Blocks of 90 bits end inside bytes, and the window makes each job read the block before it.
odd=(--fft 45 --cp '5,3,4' --window 2 --oversample 2)
payload 90001 >in.bin

is "tx reports the run" \
	"$(report '.engine, .blocks, .samples, .bits_per_block, .saturated, .seconds > 0' \
		tx "${odd[@]}" --threads 1 in.bin -o one.cf32)" "soft 8001 784098 90 0 true"
ok "and writes that many samples" has_size one.cf32 $((784098 * 8))
crest tx "${odd[@]}" --threads 3 in.bin -o three.cf32 >/dev/null
ok "threads change no byte" cmp one.cf32 three.cf32
for threads in 1 2; do
	dd if=in.bin bs=7 status=none |
		crest tx "${odd[@]}" --threads $threads - -o - 2>report.txt >piped.cf32
	ok "nor does a pipe that trickles, with --threads $threads" cmp one.cf32 piped.cf32
done
like "the report then goes to standard error" "$(<report.txt)" 'blocks +8001 of 90 bits'

is "rx reports the run" "$(report '.blocks, .samples' rx "${odd[@]}" one.cf32 -o back.bin)" "8001 784098"
ok "the bits come back, then zeros" cmp back.bin <(cat in.bin && head -c 11 /dev/zero)
ok "through a pipe that cuts samples too" cmp back.bin \
	<(dd if=one.cf32 bs=1001 status=none | crest rx "${odd[@]}" - -o - 2>/dev/null)
(head -c 800000 /dev/zero && cat one.cf32 && head -c 80 /dev/zero) >capture.cf32
exits "rx warns of a part of a block" 0 'inside block 8001, whose 10 samples' \
	crest rx "${odd[@]}" --offset 100000 capture.cf32 -o found.bin
ok "--offset skips to the first block" cmp back.bin found.bin
exits "an offset past the end" 1 '0 samples after --offset' crest rx --offset 1e9 one.cf32 -o x.bin
printf A | crest tx --fft 8 --used 3 --mod bpsk - -o tiny.cf32 >/dev/null
is "blocks may be shorter than a byte" \
	"$(crest rx --fft 8 --used 3 --mod bpsk tiny.cf32 -o - 2>/dev/null | od -An -tx1)" " 41 00"

numpy 'np.random.default_rng(1).normal(size=(3000, 128)).astype("f4").tofile("grid.CF32")'
exits "complex input is symbols, and tx says so" 0 'frequency-domain symbols, 64 a block' \
	crest tx grid.CF32 -o grid.out
crest rx grid.out -o symbols.cfile >/dev/null
ok "its samples are the inverse DFT, and rx gives the symbols back" numpy '
grid, samples, back = (np.fromfile(n, "c8").reshape(-1, 64) for n in ("grid.CF32", "grid.out", "symbols.cfile"))
assert abs(samples - np.fft.ifft(grid, norm="ortho")).max() < 1e-5
assert abs(back - grid).max() < 1e-5'
is "--in-format wins over the extension" \
	"$(report .blocks tx --in-format BITS grid.CF32 -o /dev/null)" 96000
head -c 1000 grid.CF32 >short.cf32
exits "symbols that end inside a block" 1 'inside block 1, after 61 of its 64' crest tx short.cf32 -o x
head -c 1027 grid.CF32 >cut.cf32
exits "a file cut inside a sample" 1 'inside sample 128' crest rx cut.cf32 -o x
(cat grid.CF32 && printf '\0\0\0\0\0\0\xc0\x7f') >nan.cf32
exits "NaN is refused with its place" 1 'sample 192000 is NaN' crest tx nan.cf32 -o x
numpy 'np.full(64, 1e30, "c8").tofile("huge.cf32")'
exits "so is a power past a float" 1 overflows crest tx huge.cf32 -o x
exits "and an empty input" 1 'is empty' crest tx /dev/null -o x
head -c 512 /dev/zero >silent.cf32
is "silence has no PAPR" "$(report '.papr_db[]' tx silent.cf32 -o /dev/null 2>/dev/null)" "null null"

crest tx "${odd[@]}" --random 5000 --seed 7 --threads 1 -o long.cf32 >/dev/null
crest tx "${odd[@]}" --random 3000 --seed 7 --threads 2 -o part.cf32 >/dev/null
ok "random data depends on the seed and the block alone" cmp -n $((294000 * 8)) long.cf32 part.cf32
crest rx "${odd[@]}" long.cf32 -o random.bin >/dev/null
crest tx "${odd[@]}" random.bin -o again.cf32 >/dev/null
ok "and is sent as a file of those bits is" cmp long.cf32 again.cf32
crest tx "${odd[@]}" --random 3000 --seed 8 -o other.cf32 >/dev/null
exits "another seed gives other data" 1 '' cmp part.cf32 other.cf32

for reference in run block; do
	crest tx --mod 16qam --oversample 4 --random 10000 --papr-reference $reference -o papr.cf32 \
		--json >papr.json
	ok "the PAPR over the $reference is that of the samples" numpy "
import json
power = abs(np.fromfile('papr.cf32', 'c8').reshape(-1, 256).astype(complex)) ** 2
papr = np.sort(10 * np.log10(power.max(1) / power.mean(1 if '$reference' == 'block' else None)))
wanted = {'mean': papr.mean(), 'max': papr[-1], '1e-1': papr[-1001], '1e-2': papr[-101], '1e-3': papr[-11]}
got = json.load(open('papr.json'))['papr_db']
assert got.keys() == wanted.keys() and all(abs(got[k] - wanted[k]) < 0.005 for k in got), (got, wanted)"
done
is "a level needs ten blocks above it" "$(report '.papr_db | keys[]' tx --random 999)" "1e-1 max mean"

mkfifo live
crest tx --threads 2 live -o - 2>/dev/null | crest rx - -o - 2>/dev/null >live.bin &
exec 3>live
head -c 40 in.bin >&3
ok "whole blocks pass through both commands while the pipe stays open" eventually has_size live.bin 32
exec 3>&-
wait

ok "256 MiB of samples take no more memory than 8 MiB" numpy '
import resource, subprocess
def peak_kib(size):
    chain = f"head -c {size} /dev/zero | crest tx - -o - --threads 2 | crest rx - -o - | wc -c"
    assert int(subprocess.check_output(chain, shell=True)) == size
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
small = peak_kib(256 << 10)
assert peak_kib(8 << 20) < small + 4096'
finish
