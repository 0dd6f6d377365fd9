#!/bin/bash
# SPDX-License-Identifier: MIT
#
# SigMF archives, and through them the reading and writing of tar and zip.
# shellcheck disable=SC2317 # ok and run call functions by their names

. "$(dirname "$0")/../cli.sh"

# comes_back ARGUMENT...
comes_back() {
	rm -f back.bin
	crest rx "$@" -o back.bin && cmp in.bin back.bin
}

# send NAME ARGUMENT...
send() {
	crest tx --fft 45 --scheme slm --rate 1M in.bin -o "$@" 2>/dev/null
}

payload 3001 >in.bin
send a.sigmf-meta >/dev/null
mkdir again
for name in own.sigmf{,.gz,.xz,.zip}; do
	send "$name" >/dev/null
	ok "$name comes back with no option" comes_back "$name"
	TZ=JST-9 send "again/$name" >/dev/null
	ok "and has the same bytes each time" cmp "$name" "again/$name"
done
ok "Python finds the two files in each" numpy '
import tarfile, zipfile
for part in "meta", "data":
    name, wanted = f"own/own.sigmf-{part}", open(f"a.sigmf-{part}", "rb").read()
    for extension, mode in ("", "r:"), (".gz", "r:gz"), (".xz", "r:xz"):
        assert tarfile.open("own.sigmf" + extension, mode).extractfile(name).read() == wanted
    assert zipfile.ZipFile("own.sigmf.zip").read(name) == wanted'
for type in ci16 cu8 cf32_be; do
	send typed.sigmf --out-format $type >/dev/null
	send typed.sigmf-meta --out-format $type >/dev/null
	is "an archive of $type holds what the two files do" "$(tar -xOf typed.sigmf | cksum)" \
		"$(cat typed.sigmf-meta typed.sigmf-data | cksum)"
done
printf '\0\0\0\x40' >half.ri16
crest convert half.ri16 --in-format ri16 -o real.sigmf --out-format ru8 &>/dev/null
is "real and unsigned samples are stated so" \
	"$(tar -xOf real.sigmf real/real.sigmf-meta | jq -r '.global."core:datatype"')" ru8
crest convert half.ri16 --in-format ri16 -o bytes.sigmf --out-format cu8 &>/dev/null
is "the zero of cu8 is 128" "$(tar -xOf bytes.sigmf bytes/bytes.sigmf-data | od -An -tu1 | xargs)" \
	'128 128 192 128'
exits "a scale that SigMF cannot state is refused" 2 'no datatype in which 1.0 is 2048' \
	crest tx in.bin -o x.sigmf --out-format sc16q11
send - --out-format sigmf-archive | cat >piped
ok "an archive goes to a pipe, and comes from standard input" \
	comes_back - --in-format sigmf-archive <piped
exits "but not from a pipe" 2 'save it to a file' crest papr <(cat piped) --in-format sigmf-archive
crest tx --preset wifi20 --frame 40 in.bin -o frames.sigmf &>/dev/null
ok "an archive of frames needs no option either" comes_back frames.sigmf
send named.sigmf --out-format sigmf >/dev/null
ok "the format sigmf covers archives" comes_back named.sigmf --in-format sigmf
exits "an archive is not written over by its own reader" 2 'both input and output' \
	crest cfr --target 6 own.sigmf -o own.sigmf

numpy '
import gzip, hashlib, io, json, lzma, tarfile, zipfile
meta, data = open("a.sigmf-meta", "rb").read(), open("a.sigmf-data", "rb").read()
def save(name, content):
    open(name, "wb").write(content)
def tar(members, **options):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", **options) as archive:
        for name, content in members:
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return out.getvalue()
def pair(stem, meta=meta, data=data):
    return [(stem + ".sigmf-data", data), (stem + ".sigmf-meta", meta)]
def edited(lists={}, **fields):
    root = json.loads(meta)
    root["global"].update({"core:" + key: value for key, value in fields.items()})
    return json.dumps({**root, **lists}).encode()
def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1:]
def zipped(method):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in pair("\u00e9t\u00e9/a") + pair("__MACOSX/._a", b"x", b"y"):
            with archive.open(name, "w", force_zip64=True) as member:
                member.write(content)
    return out.getvalue()
plain = tar(pair("a"))
save("good-mac.sigmf", tar(pair("./a/._a", b"x", b"y") + [("README", b"z")] + pair("./a/a")))
save("good-long.sigmf", tar(pair("\u00e9" * 90 + "/" + "b" * 120)))
save("good-gnu.sigmf", tar(pair("b" * 120), format=tarfile.GNU_FORMAT))
save("good-appended.sigmf", tar(pair("a", b"{}", b"") + pair("a")))
save("good-dataset.sigmf", tar([("a/x.dat", data + b"end"), ("x.dat", b""),
                                ("a/a.sigmf-meta", edited(dataset="x.dat", trailing_bytes=3))]))
save("good-hashed.sigmf.gz", gzip.compress(tar(pair("a", edited(sha512=hashlib.sha512(data).hexdigest())))))
save("good-streams.sigmf.gz", gzip.compress(plain[:5000]) + gzip.compress(plain[5000:]))
save("good-padded.sigmf.gz", gzip.compress(plain) + bytes(3))
save("good-stored.sigmf.zip", zipped(zipfile.ZIP_STORED))
save("good-deflated.sigmf.zip", zipped(zipfile.ZIP_DEFLATED))
save("two.sigmf", tar(pair("x/first", data=bytes(len(data))) + pair("y/s\u00e9cond")))
save("noted.sigmf", tar(pair("a", edited({"captures": [{"core:sample_start": 0}, {"core:sample_start": 7}],
                                          "annotations": [{"core:sample_start": 3, "core:label": "x"}]}))))
save("empty.sigmf", tar([("README", b"z")]))
save("lone.sigmf", tar(pair("a")[1:]))
save("short.sigmf", tar(pair("a", data=data[:3600])))
save("hashed.sigmf", tar(pair("a", edited(sha512="0" * 128))))
save("text.sigmf", meta)
save("cut.sigmf", tar(pair("a")[::-1])[:50000])
save("cut.sigmf.gz", gzip.compress(plain)[:-4])
save("cut.sigmf.zip", zipped(zipfile.ZIP_STORED)[:50000])
save("crc.sigmf.gz", flipped(gzip.compress(plain, 0), 9000))
save("crc.sigmf.zip", flipped(zipped(zipfile.ZIP_STORED), 9000))
packed = lzma.compress(plain + bytes(300000))
save("crc.sigmf.xz", flipped(packed, len(packed) - 28))'

for name in good-*; do
	run comes_back "$name"
	is "$name comes back, with no warning" "$status$stderr" 0
done
while read -r name message; do
	exits "$name is refused" 1 "$message" crest papr "$name"
done <<'END'
empty.sigmf holds no .sigmf-meta
lone.sigmf holds no a.sigmf-data
short.sigmf short.sigmf\(a.sigmf-data\) ends after 10 of the 267 blocks
hashed.sigmf core:sha512
text.sigmf whole and undamaged
cut.sigmf whole and undamaged
cut.sigmf.gz whole and undamaged
cut.sigmf.zip whole and undamaged
crc.sigmf.gz CRC
crc.sigmf.zip CRC
crc.sigmf.xz whole and undamaged
END

exits "several recordings are listed" 2 '--variable: x/first, y/s.*cond' crest papr two.sigmf
for name in sécond y/sécond y/sécond.sigmf-meta; do
	ok "--variable $name picks one" comes_back two.sigmf --variable $name
done
exits "a wrong name gets the list" 2 'no such recording.*x/first' crest papr two.sigmf --variable third

crest cfr --target 9 noted.sigmf -o lower.sigmf.gz &>/dev/null
is "cfr keeps captures and annotations" \
	"$(tar -xzOf lower.sigmf.gz lower/lower.sigmf-meta | jq -c '[.captures[1], .annotations]')" \
	'[{"core:sample_start":7},[{"core:sample_start":3,"core:label":"x"}]]'
ok "and the profile and the choices" comes_back lower.sigmf.gz
is "a run that reads twice gives what the two files give" \
	"$(crest cfr --target 5 own.sigmf.zip -o - 2>/dev/null | cksum)" \
	"$(crest cfr --target 5 a.sigmf-meta -o - 2>/dev/null | cksum)"

mkdir holes
head -c 4096 a.sigmf-data >holes/a.sigmf-data
truncate -s 1M holes/a.sigmf-data
echo '{"global": {"core:datatype": "cf32_le"}}' >holes/a.sigmf-meta
tar --sparse -cf holes.sigmf holes
is "a sparse member has its zeros" "$(report '.samples, .mean_power_db' papr holes.sigmf)" \
	"$(report '.samples, .mean_power_db' papr holes/a.sigmf-meta)"
finish
