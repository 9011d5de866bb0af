id: latticecode_demodulator
label: Lattice Demodulator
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
- dtype: complex
- domain: message
  id: noise_variance
  optional: true

outputs:
- dtype: byte

asserts:
- ${ hasattr(code, 'ranges') }
- ${ noise_variance >= 0 }

templates:
  imports: from gnuradio import latticecode
  make: latticecode.demodulator(${code}, noise_variance=${noise_variance}, dither_seed=${dither_seed})
  callbacks:
  - set_noise_variance(${noise_variance})

documentation: |-
  The whole receive side: complex symbols in, bytes out. The symbols must have the modulator's
  level and phase, and start at a codeword: this block does not synchronize.

  Code: the ID of a Lattice Code variable.

  Noise variance: per complex symbol, which is 1 / SNR; 0 turns MMSE scaling off. It may change
  while running, also by a number on the message port.

  Dither seed: None, or an integer that both ends share. Dither makes the power independent of the
  data. Both ends must count codewords from the same start.

  NaN, infinite and absurdly large samples become zero, and are counted and logged.

  Tags move to the start of their codeword. The end of a finite stream is padded with zeros and
  sent.

file_format: 1
