id: latticecode_indexer
label: Lattice Indexer
category: '[Lattice Codes]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code

inputs:
- dtype: float
  vlen: ${ getattr(code, 'dimension', 1) }

outputs:
- dtype: int
  vlen: ${ getattr(code, 'index_length', 1) }

asserts:
- ${ hasattr(code, 'ranges') }

templates:
  imports: from gnuradio import latticecode
  make: latticecode.indexer(${code})

documentation: |-
  Turns codewords back into their indices. Noisy words must go through the Lattice Decoder first.

  Code: the ID of a Lattice Code variable.

  NaN, infinite and absurdly large samples become zero, and are counted and logged. Words off the
  lattice are counted too.

file_format: 1
