id: latticecode_mapper
label: Voronoi Mapper
category: '[Lattice Codes]/Voronoi Constellations'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: low_bits
  label: Coded low bits
  dtype: int
  default: '0'

inputs:
- label: coded
  dtype: byte
- label: uncoded
  dtype: byte
  hide: ${ low_bits == 0 }

outputs:
- dtype: complex

asserts:
- ${ hasattr(code, 'ranges') }
- ${ low_bits >= 0 }

templates:
  imports: from gnuradio import latticecode
  make: latticecode.mapper(${code}, low_bits=${low_bits})

documentation: |-
  Takes the place of a QAM mapper: bits in, one to a byte, and complex symbols of unit mean power out.

  Code: the ID of a Lattice Code variable with a cubic coding lattice and ranges that are powers of
  two, such as Z24 with 4*Leech.

  Coded low bits: 0 takes every bit from the outer code. Otherwise that many bits of each coordinate
  come from it, and the rest from the second port. 2 gains the most.

  A byte above 1 becomes zero, and is counted and logged. The last codeword of a finite stream is
  padded with zeros and sent.

file_format: 1
