id: latticecode_indices_to_bytes
label: Lattice Indices to Bytes
category: '[Lattice Codes]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code

inputs:
- dtype: int
  vlen: ${ getattr(code, 'index_length', 1) }

outputs:
- dtype: byte

asserts:
- ${ hasattr(code, 'ranges') }

templates:
  imports: from gnuradio import latticecode
  make: latticecode.indices_to_bytes(${code})

documentation: |-
  Turns each vector of indices back into code.bits bits, packed into bytes.

  Code: the ID of a Lattice Code variable.

  An index out of range becomes zero, and is counted and logged.

  Tags move to the start of their codeword. The end of a finite stream is padded with zeros and
  sent.

file_format: 1
