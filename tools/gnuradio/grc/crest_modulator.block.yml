# SPDX-License-Identifier: MIT
id: crest_modulator
label: Crest Modulator
category: '[Crest]'
flags: [python]

parameters:
-   id: profile
    label: Profile
    dtype: string
    default: preset=lte5 mod=16qam
-   id: type
    label: Input
    dtype: enum
    default: byte
    options: [byte, complex]
    option_labels: [Packed bytes, Symbols]
-   id: frame
    label: Frame
    dtype: int
    default: '0'
    hide: ${ 'none' if frame else 'part' }
-   id: engine
    label: Engine
    dtype: string
    default: ''
    hide: part

inputs:
-   domain: stream
    dtype: ${ type }

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ frame >= 0 }
- ${ not frame or type == 'byte' }

templates:
    imports: import gr_crest
    make: |-
        gr_crest.Modulator(${profile}, symbols=${type == 'complex'}, frame=${frame} or None,
            engine=${engine} or None)

documentation: |-
    Makes the OFDM samples of `crest tx`. Zeros fill the last block (OFDM symbol).

    Profile: keys and values, as in fft=1024 used=600 cp=72 scheme=slm,side=4 scramble=1
    Frame: 0, or send bytes in frames of up to this many blocks, as `--frame` does.
    Engine: soft, card or a device; if empty, CREST_ENGINE or else auto.

    A tag goes to the first sample of the block in which its item starts, or to that of its
    frame.

file_format: 1
