#!/bin/bash
# SPDX-License-Identifier: MIT
#
# .mat and .npz files, as SciPy, Octave, NumPy and HDF5 write and read them.
# shellcheck disable=SC2317 # ok and run call functions by their names

. "$(dirname "$0")/../cli.sh"

profile=(--fft 16 --used 6 --cp 4)
mkdir same grids cut
numpy '
import h5py, struct, zlib
from scipy.io import savemat

def hdf5(path, variables):
    def put(group, variables):
        for name, value in variables.items():
            if isinstance(value, dict):
                item, kind = group.create_group(name), "struct"
                put(item, value)
                fields = np.fromiter((np.array(list(key), "S1") for key in value), object)
                item.attrs.create("MATLAB_fields", fields, dtype=h5py.vlen_dtype(np.dtype("S1")))
            else:
                value = np.atleast_2d(value).T.copy()
                part = value.real.dtype
                kind = dict(float32="single", float64="double").get(part.name, part.name)
                if np.iscomplexobj(value):
                    value = value.view([("real", part), ("imag", part)])
                item = group.create_dataset(name, data=value, compression="gzip" if value.size < 999 else None)
            item.attrs["MATLAB_class"] = np.array(kind, "S8")
    with h5py.File(path, "w", userblock_size=512) as file:
        put(file, variables)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")

savers = {"4.mat": lambda p, v: savemat(p, v, format="4"), "6.mat": savemat, "73.mat": hdf5,
          "7.mat": lambda p, v: savemat(p, v, do_compression=True),
          "stored.npz": lambda p, v: np.savez(p, **v), "packed.npz": lambda p, v: np.savez_compressed(p, **v)}
rng = np.random.default_rng(1)
grid = (rng.normal(size=(15, 6)) + 1j * rng.normal(size=(15, 6))).astype("c8")
x, t = grid.ravel(), np.arange(90.0)
x.tofile("x.cf32")
for end, save in savers.items():
    save(f"same/double-{end}", dict(t=t, x=x.astype("c16"), Fs=2e6))
    save(f"same/apart-{end}", dict(I=x.real, Q=x.imag, t=t, sample_rate=np.int32(2e6)))
    save(f"same/pairs-{end}", dict(iq=np.c_[x.real, x.imag], samp_rate=2e6))
    save(f"grids/blocks-{end}", dict(grid=grid, pilots=x[:6]))
    save(f"grids/tones-{end}", dict(grid=grid.T))
    open(f"cut/{end}", "wb").write(open(f"same/double-{end}", "rb").read()[:-70])
    if end in ("6.mat", "7.mat", "73.mat"):
        save(f"same/struct-{end}", dict(waveStruct=dict(config=dict(n=3.0), waveform=x[:, None], Fs=2e6)))
savemat("same/keysight.mat", dict(Y=x, XDelta=1 / 2e6, InputCenter=1e9, XUnit="Sec", notes=np.array([1, "a"], object)))
np.savez("same/pickle.npz", x=x, fs=2e6, settings=dict(a=1), name="take", table=np.zeros(2, "f4,i4"))

# By hand, as only MATLAB does it: big-endian, whole numbers stored narrow, and objects.
def element(kind, data):
    return struct.pack(order + "II", kind, len(data)) + data + bytes(-len(data) % 8)
def matrix(flags, shape, name, *parts):
    shape = element(5, struct.pack(order + "ii", *shape)) if shape else b""
    return element(14, element(6, struct.pack(order + "II", flags, 0)) + shape + element(1, name) + b"".join(parts))
def opaque(name):
    return matrix(17, None, name, element(1, b"MCOS"), element(1, b"string"), matrix(13, (2, 1), b"", element(6, bytes(8))))
def packed(data):
    data = zlib.compress(data, 1)
    return struct.pack(order + "II", 15, len(data)) + data
for name, order, store in (6, ">", bytes), (7, "<", packed):
    head = b"MATLAB 5.0 MAT-file".ljust(124) + struct.pack(order + "HH", 0x100, 0x4D49)
    parts = [element(7, part.astype(order + "f4").tobytes()) for part in (x.real, x.imag)]
    rate = matrix(6, (1, 1), b"", element(5, struct.pack(order + "i", 2000000)))
    fields = struct.pack(order + "Ii", 4 << 16 | 5, 8), element(1, b"config\0\0x\0\0\0\0\0\0\0Fs\0\0\0\0\0\0")
    variables = (opaque(b"note"), matrix(2, (1, 1), b"s", *fields, opaque(b""), matrix(0x807, (90, 1), b"", *parts), rate),
                 matrix(9, (1, 16), b"", element(2, bytes(16))))
    open(f"same/objects-{name}.mat", "wb").write(head + b"".join(map(store, variables)))
open("liar-6.mat", "wb").write(head + matrix(0x807, (91, 1), b"x", *parts) + variables[2])
open("liar-7.mat", "wb").write(head + packed(matrix(0x807, (91, 1), b"x", *parts)))
open("crowd.mat", "wb").write(head + matrix(2, (2**30, 1), b"s", *fields, rate, rate, rate))
open("huge.mat", "wb").write(head + packed(matrix(6, (2**27 + 1, 1), b"x", element(2, bytes(2**27 + 1)))))
for name in "7.mat", "stored.npz":
    savers[name]("flipped-" + name, dict(x=x))
    data = bytearray(open("flipped-" + name, "rb").read())
    data[500] ^= 1
    open("flipped-" + name, "wb").write(data)

long = rng.normal(size=(180000, 12)).astype("f4").view("c8")
long.tofile("long.cf32")
savemat("long-6.mat", dict(x=long.ravel()))
hdf5("long-73.mat", dict(x=long.T))
savemat("two.mat", dict(sent=x[::-1], got=x, a=x.real, b=x.imag, t=t[:5], fs=2e6, SampleRate=3e6))
np.savez("reals.npz", x=x.real, t=t)
savemat("cube.mat", dict(cube=grid.reshape(3, 5, 6), t=t))
savemat("none.mat", dict(fs=1.0, name="take"))
savemat("nan.mat", dict(x=np.r_[x, np.nan]))
savemat("real.mat", dict(x=x.real))
x.real.astype("c8").tofile("real.cf32")
np.array([16384, -8192, -32768, 1], "i2").tofile("words.ci16")
mask, limits = grid.real > 0, np.where(grid.real > 0, 1, np.inf)
np.save("mask", mask), savemat("mask.mat", dict(grid=grid, mask=mask.T)), np.savez("mask.npz", mask * 1.0)
np.save("map", limits), savemat("map.mat", dict(grid=grid, limits=limits.T)), np.savez("map.npz", limits)
np.savez("indices.npz", np.arange(6))'

# gives FILE REFERENCE [OPTION...]
gives() {
	crest convert "$1" -o got.cf32 "${@:3}" && cmp got.cf32 "$2"
}

# sends FILE REFERENCE [OPTION...]
sends() {
	crest tx "${profile[@]}" "$1" --in-format "${1##*.}" -o got.cf32 "${@:3}" && cmp got.cf32 "$2"
}

# facts FILE [OPTION...]: its rate and carrier
facts() {
	crest convert "$@" -o got.sigmf-meta &>/dev/null && cmp got.sigmf-data x.cf32 &&
		jq -r '"\(.global."core:sample_rate") \(.captures[0]."core:frequency")"' got.sigmf-meta
}

for name in x long; do
	crest tx "${profile[@]}" $name.cf32 -o $name-sent.cf32 &>/dev/null
done
for format in mat npz; do
	crest convert x.cf32 --rate 2e6 --carrier 1e9 -o out.$format >/dev/null
	for layout in auto blocks-by-tones tones-by-blocks; do
		crest rx "${profile[@]}" x-sent.cf32 -o $layout.$format --out-format $format \
			--layout $layout &>/dev/null
	done
done
crest rx "${profile[@]}" x-sent.cf32 -o symbols.cf32 >/dev/null
head -c 24 x.cf32 | crest convert - --rate 5 -o odd.mat >/dev/null

ok "Octave loads what Crest writes" octave --no-gui --norc --quiet --no-history --eval '
parts = fread(fopen("x.cf32"), [2, Inf], "single");
x = complex(parts(1, :), parts(2, :))(:);
s = load("out.mat");
assert(isequal(s.samples, x) && s.fs == 2e6 && s.fc == 1e9);
assert(size(load("auto.mat").symbols), [6, 15]);
fs = 2e6; name = "take"; cells = {1, "a", "µs", ["abc"; "def"], true, {}, sparse(eye(3))}; none = [];
s = struct("unit", "seconds", "x", single(x), "fs", fs, "e", [], "c", {cells}, "many", struct("a", {1, 2}));
save -v4 same/octave-4.mat x fs name
save -v6 same/octave-6.mat x fs name cells none
save -v6 same/octave-struct-6.mat s
save -v7 same/octave-7.mat cells s name none
save text.mat x
save -binary binary.mat x
save -hdf5 hdf5.mat x
iq = int16([16384, -8192; -32768, 1]);
save -v7 words.mat iq'
ok "and so do SciPy and NumPy" numpy '
from scipy.io import loadmat
x, grid = np.fromfile("x.cf32", "c8"), np.fromfile("symbols.cf32", "c8").reshape(15, 6)
for end, load, usual in ("mat", loadmat, grid.T), ("npz", np.load, grid):
    file = load("out." + end)
    assert np.array_equal(file["samples"].ravel(), x) and file["fs"] == 2e6 and file["fc"] == 1e9
    for name, wanted in ("auto", usual), ("blocks-by-tones", grid), ("tones-by-blocks", grid.T):
        file = load(f"{name}.{end}")
        assert np.array_equal(file["symbols"], wanted) and "fs" not in file
odd = loadmat("odd.mat")
assert np.array_equal(odd["samples"], x[:3, None]) and odd["fs"] == 5'

for file in same/*; do
	like "$file" "$(facts "$file")" '^2000000 '
done
for file in grids/*; do
	ok "$file" sends "$file" x-sent.cf32
done
for file in cut/*; do
	exits "$file" 1 'cut short|whole' gives "$file" x.cf32
done
for format in mat npz; do
	is "$format keeps its rate and carrier" "$(facts out.$format)" '2000000 1000000000'
	crest convert out.$format -o - --out-format $format 2>/dev/null | cat >piped
	ok "$format has the same bytes down a pipe" cmp piped out.$format
	ok "$format from standard input" gives - x.cf32 --in-format $format <out.$format
	exits "$format from a pipe" 2 'save it to' gives <(cat out.$format) x.cf32 --in-format $format
	exits "$format on a full disk" 1 'No space' crest convert x.cf32 -o /dev/full --out-format $format
done
is "Keysight's carrier" "$(facts same/keysight.mat)" '2000000 1000000000'
ok "more than a window" gives long-6.mat long.cf32
ok "more than a window of 7.3" sends long-73.mat long-sent.cf32
ok "a lone real array" gives real.mat real.cf32
crest convert words.ci16 -o words.cf32 >/dev/null
ok "integers have the scale of raw ones" gives words.mat words.cf32
run crest convert same/apart-7.mat -o got.ci16 --gain auto
is "two passes give one notice" "$status $(grep -c 'taking I and Q' <<<"$stderr")" '0 1'

exits "two that fit" 2 'sent \(90 complex single\), got \(90 complex single\); .*--variable' gives two.mat x.cf32
exits "--variable chooses, and rates disagree" 0 'fs gives a rate of 2000000 Hz, and SampleRate one of 3000000' \
	gives two.mat x.cf32 --variable got
ok "--variable names a pair" gives two.mat x.cf32 --variable a,b
ok "--variable names a field" gives same/struct-7.mat x.cf32 --variable waveStruct.waveform
exits "a pair of two lengths" 2 'one shape' gives two.mat x.cf32 --variable a,t
exits "no such variable" 2 'no such array; it has sent' gives two.mat x.cf32 --variable y
exits "two real ones" 2 'x \(90 <f4\), t \(90 <f8\).*--variable I,Q' gives reals.npz x.cf32
while read -r file message; do
	exits "refused: $file" 1 "$message" gives "$file" x.cf32
done <<'END'
cube.mat cube: the array has 3 dimensions
none.mat no array that fits; it has fs \(1 double\), name \(char\)
nan.mat x: element \[90\] is NaN
text.mat Octave's text format.*save -v7
binary.mat Octave's binary format.*save -v7
hdf5.mat HDF5
liar-6.mat byte 128 is damaged
liar-7.mat byte 128 is damaged
crowd.mat byte 128 is damaged
flipped-7.mat damaged
flipped-stored.npz CRC
huge.mat 1025 MiB.*save -v7.3
END
run crest convert cut/73.mat -o got.cf32
is "HDF5 prints nothing" "$(wc -l <<<"$stderr")" 1

for pair in protect:mask evm-map:map; do
	option=(--cfr 'target=3,evm=20' "--${pair%:*}")
	crest tx "${profile[@]}" x.cf32 "${option[@]}" "${pair#*:}.npy" -o wanted.cf32 &>/dev/null
	for file in "${pair#*:}".{mat,npz}; do
		ok "$file" sends x.cf32 wanted.cf32 "${option[@]}" "$file"
	done
done
exits "indices are no mask" 1 'element \[2\] is 2; give 0 or 1' \
	sends x.cf32 wanted.cf32 --cfr target=3,evm=20 --protect indices.npz

finish
