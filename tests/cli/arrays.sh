#!/bin/bash
# SPDX-License-Identifier: MIT
#
# NumPy's files and text, as NumPy and people save them, against the same values as cf32.
# shellcheck disable=SC2317 # ok and run call functions by their names

. "$(dirname "$0")/../cli.sh"

profile=(--fft 16 --used 6 --cp 4)
mkdir same square
numpy '
rng = np.random.default_rng(1)
grid = (rng.normal(size=(9, 6)) + 1j * rng.normal(size=(9, 6))).astype("c8")
flat, pairs = grid.ravel(), grid.view("f4").reshape(-1, 2)
grid.tofile("grid.cf32")
grid[:6].tofile("square.cf32")
for name, kind in dict(le8="<c8", be8=">c8", le16="<c16", be16=">c16").items():
    np.save(f"same/flat-{name}", flat.astype(kind))
    for order in "CF":
        np.save(f"same/blocks-{name}-{order}", grid.astype(kind, order))
        np.save(f"same/tones-{name}-{order}", grid.T.astype(kind, order))
for version in 2, 3:
    np.lib.format.write_array(open(f"same/version{version}.NPY", "wb"), grid, (version, 0))
np.save("same/row", flat[None])
np.savetxt("same/pairs.csv", pairs, delimiter=",", header="I,Q")
np.savetxt("same/swapped.csv", pairs[:, ::-1], delimiter=",", header="imag,real", comments="")
np.savetxt("same/column.csv", flat)
np.savetxt("same/row.csv", flat[None])
for name, gap in dict(spaces=" ", commas=",", tabs="\t", semicolons=";").items():
    np.savetxt(f"same/blocks-{name}.csv", grid, delimiter=gap)
    np.savetxt(f"same/tones-{name}.CSV", grid.T, delimiter=gap)
for order in "CF":
    np.save(f"square/blocks-by-tones.{order}.npy", grid[:6].copy(order))
    np.save(f"square/tones-by-blocks.{order}.npy", grid[:6].T.copy(order))
np.savetxt("square/blocks-by-tones.csv", grid[:6])
np.savetxt("square/tones-by-blocks.csv", grid[:6].T)

long = rng.normal(size=(100000, 12)).astype("f4").view("c8")
long.tofile("long.cf32")
np.save("long", long.T.copy())
np.save("unfit", grid[:, :5])
np.save("cube", grid.reshape(3, 3, 6))
for order in "CF":
    np.save(f"same/pairs-{order}", pairs.copy(order))
    np.save(f"same/two-rows-{order}", pairs.T.astype(">f8", order))
np.save("same/squeezed", grid.T[None, :, None])
np.save("words", ["one", "two"])
np.save("two-blocks", grid[:2].real)
grid[:2].real.astype("c8").tofile("two-blocks.cf32")
np.save("timed", np.c_[:100, np.ones(100)])
halves = np.arange(65536, dtype="u2").view("f2")
reals = dict(f2=halves[np.isfinite(halves)], f4=flat.real, i8=np.arange(-3, 4))
for name, one, zero in ("i1", 2**7, 0), ("i2", 2**15, 0), ("i4", 2**31, 0), ("u1", 2**7, 127.5), ("u2", 2**15, 2**15):
    stored = np.array([np.iinfo(name).min, 0, 5, np.iinfo(name).max], name)
    np.save(f"real-{name}", stored)
    ((stored.astype(float) - zero) / one).astype("c8").tofile(f"real-{name}.cf32")
for name, stored in reals.items():
    np.save(f"real-{name}", stored)
    stored.astype("c8").tofile(f"real-{name}.cf32")
np.save("huge", flat.astype("c16") * 1e300)
np.savez("zip", grid)
grid[7, 2] = np.nan
np.save("nan", grid.copy("F"))
flat[3] = complex(0, np.inf)
np.save("inf", flat)'

# sends FILE REFERENCE [OPTION...]: both give the same samples
sends() {
	crest tx "${profile[@]}" "$1" -o got.cf32 "${@:3}" &&
		crest tx "${profile[@]}" "$2" -o wanted.cf32 && cmp got.cf32 wanted.cf32
}

for file in same/*; do
	ok "${file#*/}" sends "$file" grid.cf32
done
for file in square/*; do
	layout=${file#*/}
	exits "$file fits both ways" 2 '6 by 6.*--layout' sends "$file" square.cf32
	ok "and --layout settles it" sends "$file" square.cf32 --layout "${layout%%.*}"
done
for file in real-*.npy; do
	crest convert "$file" -o got.cf32 >/dev/null
	ok "$file" cmp got.cf32 "${file%npy}cf32"
done
exits "two real rows as long as a block" 2 'I and Q, or a grid' sends two-blocks.npy two-blocks.cf32
ok "are a grid with --layout" sends two-blocks.npy two-blocks.cf32 --layout blocks-by-tones
exits "a time axis is hardly I" 0 'as a time axis does' crest convert timed.npy -o got.cf32
ok "a transposed array of more than a tile" sends long.npy long.cf32
ok "a transposed array from a pipe" sends <(cat same/tones-be16-C.npy) grid.cf32 --in-format NPY
exits "a layout that does not fit" 2 '9 by 6.*drop --layout' \
	sends same/blocks-le8-C.npy grid.cf32 --layout tones-by-blocks
TMPDIR=/nowhere exits "no room to transpose" 1 TMPDIR sends long.npy long.cf32

# refuses FILE REGEX [OPTION...]
refuses() {
	exits "refused: $2" 1 "$2" crest tx "${profile[@]}" "$1" -o none.cf32 "${@:3}"
}

head -c -3 same/flat-le8.npy >cut.npy
head -c 50 cut.npy >stub.npy
cat same/flat-le8.npy{,} >twice.npy
sed 's/shape/shope/' same/flat-le8.npy >damaged.npy
sed "s/'<c8'/''   /" same/flat-le8.npy >untyped.npy
refuses unfit.npy '9 by 5.*6 symbols'
refuses cube.npy '3 dimensions'
refuses words.npy '<U3; save numbers'
refuses huge.npy 'element \[0\] is too large'
refuses nan.npy 'element \[7, 2\] is NaN'
refuses inf.npy 'element \[3\] is infinite'
refuses zip.npz 'in-format npz' --in-format npy
refuses cut.npy 'after 53 of the 54 values'
refuses <(head -c -8 same/flat-le8.npy) 'after 53 of the 54' --in-format npy
refuses stub.npy 'inside its header, after 50 bytes'
refuses twice.npy 'after its array, at byte 560'
refuses damaged.npy 'damaged at byte'
refuses untyped.npy 'damaged at byte'
refuses <(printf '\x93NUMPY\2\0\xff\xff\xff\xff') 'at most 10000' --in-format npy
refuses <(yes 1 | tr -d '\n') ':1: .*at most 4194304 bytes' --in-format csv
refuses <(yes title) ':102: .*at most 100 lines' --in-format csv

{ printf '#\0\x3d\xd8\n\0'; iconv -t UTF-16LE same/tones-tabs.CSV; } >wide.csv
ok "half a surrogate pair in a comment" sends wide.csv grid.cf32
for encoding in UTF-16 UTF-16BE; do
	iconv -t "$encoding" same/tones-tabs.CSV >wide.csv
	ok "text in $encoding" sends wide.csv grid.cf32
done
ok "no refusal left a file" test ! -e none.cf32

for format in cf32 npy csv; do
	crest tx "${profile[@]}" grid.cf32 -o "samples.$format" >/dev/null 2>&1
	crest rx "${profile[@]}" "samples.$format" -o "from-$format.cf32" >/dev/null
	for layout in auto blocks-by-tones tones-by-blocks; do
		crest rx "${profile[@]}" samples.cf32 -o "$layout.$format" --layout "$layout" >/dev/null
	done
done
ok "rx reads samples from an array" cmp from-npy.cf32 from-cf32.cf32
ok "rx reads samples from text" cmp from-csv.cf32 from-cf32.cf32
crest tx "${profile[@]}" grid.cf32 -o - --out-format npy 2>/dev/null | cat >piped.npy
ok "an array goes down a pipe" cmp piped.npy samples.npy
ok "NumPy loads what Crest writes" numpy '
samples, grid = np.fromfile("samples.cf32", "c8"), np.fromfile("auto.cf32", "c8").reshape(9, 6)
pairs = lambda name: np.loadtxt(name, "f4", delimiter=",").view("c8").ravel()
assert np.array_equal(np.load("samples.npy"), samples)
assert np.array_equal(pairs("samples.csv"), samples)
assert np.array_equal(np.load("auto.npy"), grid)
assert np.array_equal(pairs("auto.csv"), grid.ravel())
for name, wanted in ("blocks-by-tones", grid), ("tones-by-blocks", grid.T):
    assert np.array_equal(np.load(name + ".npy"), wanted)
    assert np.array_equal(np.loadtxt(name + ".csv", "c8", delimiter=","), wanted)
np.save("columns", samples.reshape(9, 20).T.copy())'
exits "samples in two dimensions need --layout" 2 --layout \
	crest rx "${profile[@]}" columns.npy -o got.cf32
crest rx "${profile[@]}" columns.npy -o got.cf32 --layout tones-by-blocks >/dev/null
ok "and are then read" cmp got.cf32 from-cf32.cf32
is "papr reads them too" "$(report .papr_db.max papr columns.npy --layout tones-by-blocks --block 20)" \
	"$(crest papr samples.cf32 --block 20 --json | jq -e .papr_db.max || echo failed)"
for format in npy csv; do
	exits "$format on a full disk" 1 'No space' \
		crest tx "${profile[@]}" grid.cf32 -o /dev/full --out-format "$format"
done

finish
