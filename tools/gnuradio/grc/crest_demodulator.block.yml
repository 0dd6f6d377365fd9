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

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: ${ type }

templates:
    imports: import gr_crest
    make: gr_crest.Demodulator(${profile}, symbols=${type == 'complex'})

documentation: |-
    Receives as `crest rx` does, on the CPU. The first sample must start a block (OFDM symbol):
    it neither synchronises nor estimates a channel.

    Profile: the modulator's. A scheme whose receiver needs the choice must have side=.

    A tag goes to the first item of its sample's block.

file_format: 1
