# SPDX-License-Identifier: MIT
id: crest_reducer
label: Crest Peak Reducer
category: '[Crest]'
flags: [python]

parameters:
-   id: target
    label: Target (dB)
    dtype: real
    default: '7'
-   id: power
    label: Mean Power (dBFS)
    dtype: real
    default: '0'
-   id: rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: bands
    label: Bands
    dtype: string
    default: ''
-   id: engine
    label: Engine
    dtype: string
    default: ''
    hide: part
-   id: keys
    label: More Keys
    dtype: raw
    default: '{}'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

templates:
    imports: import gr_crest
    make: |-
        gr_crest.Reducer(${target}, power=${power}, rate=${rate} or None,
            bands=${bands} or None, engine=${engine} or None, **${keys})

documentation: |-
    Lowers the peaks of any signal, as `crest cfr` does. Every sample and tag keeps its place.

    Target: the highest power, over the mean.
    Mean Power: the input's, while it is on. The block does not measure it.
    Sample Rate: with 0, frequencies are shares of the rate.
    Bands: CENTRE:WIDTH of each carrier, as in -5M:4.5M,5M:4.5M. They alone take error;
    if empty, the whole rate does.
    Engine: soft, card or a device; if empty, CREST_ENGINE or else auto.
    More Keys: a dictionary, as in {"guard": 50e3, "gain": -3}.

file_format: 1
