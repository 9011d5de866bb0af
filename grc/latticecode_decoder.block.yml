id: latticecode_decoder
label: Lattice Decoder
category: '[Lattice Codes]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: noise_variance
  label: Noise variance
  dtype: real
  default: '0'
- id: dither_seed
  label: Dither seed
  dtype: raw
  default: None
  hide: ${ 'part' if dither_seed is None else 'none' }

inputs:
- dtype: float
  vlen: ${ getattr(code, 'dimension', 1) }
- domain: message
  id: noise_variance
  optional: true

outputs:
- dtype: float
  vlen: ${ getattr(code, 'dimension', 1) }

asserts:
- ${ hasattr(code, 'ranges') }
- ${ noise_variance >= 0 }

templates:
  imports: from gnuradio import latticecode
  make: latticecode.decoder(${code}, noise_variance=${noise_variance}, dither_seed=${dither_seed})
  callbacks:
  - set_noise_variance(${noise_variance})

documentation: |-
  Turns noisy words into codewords: applies MMSE scaling, removes the dither, and finds the
  nearest point of the coding lattice.

  Code: the ID of a Lattice Code variable.

  Noise variance: per real dimension, in the code's own scale; 0 turns the scaling off. At an SNR
  of s (as a ratio) it is code.power / s. It may change while running, also by a number on the
  message port.

  Dither seed: None, or an integer that both ends share. Dither makes the power independent of the
  data. Both ends must count codewords from the same start.

  NaN, infinite and absurdly large samples become zero, and are counted and logged.

file_format: 1
