# SPDX-License-Identifier: MIT
id: crest_demodulator
label: Crest Demodulator
category: '[Crest]'
flags: [python]

parameters:
-   id: profile
    label: Profile
    dtype: string
    default: preset=lte5 mod=16qam
-   id: type
    label: Output
    dtype: enum
    default: byte
    options: [byte, complex]
    option_labels: [Packed bytes, Symbols]
-   id: frame
    label: Frame
    dtype: int
    default: '0'
    hide: ${ 'none' if frame else 'part' }

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: ${ type }

asserts:
- ${ frame >= 0 }
- ${ not frame or type == 'byte' }

templates:
    imports: import gr_crest
    make: |-
        gr_crest.Demodulator(${profile}, symbols=${type == 'complex'}, frame=${frame} or None)

documentation: |-
    Receives as `crest rx` does, on the CPU. Without frames it neither synchronises nor estimates a
    channel: the first sample must start a block (OFDM symbol).

    Profile: the modulator's. A scheme whose receiver needs the choice must have side=.
    Frame: the modulator's. Zeros stand for a frame that is lost.

    A tag goes to the first item of its sample's block, or to the first byte of the first frame
    whose middle comes after it. Each frame's first byte gets the tag "frame": a dictionary of
    number, state (whole, damaged or missing), size and sample.

file_format: 1
