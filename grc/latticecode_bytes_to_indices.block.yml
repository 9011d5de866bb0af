id: latticecode_bytes_to_indices
label: Lattice Bytes to Indices
category: '[Lattice Codes]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code

inputs:
- dtype: byte

outputs:
- dtype: int
  vlen: ${ getattr(code, 'index_length', 1) }

asserts:
- ${ hasattr(code, 'ranges') }

templates:
  imports: from gnuradio import latticecode
  make: latticecode.bytes_to_indices(${code})

documentation: |-
  Turns each code.bits bits, most significant first, into a vector of indices within the code's
  ranges.

  Code: the ID of a Lattice Code variable.

  Tags move to the start of their codeword. The end of a finite stream is padded with zeros and
  sent.

file_format: 1
