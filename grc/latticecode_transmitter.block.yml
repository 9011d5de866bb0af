id: latticecode_transmitter
label: Lattice Transmitter
category: '[Lattice Codes]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: samples_per_symbol
  label: Samples/symbol
  dtype: int
  default: '2'
- id: excess_bandwidth
  label: Excess bandwidth
  dtype: real
  default: '0.25'
  hide: part
- id: backoff_db
  label: Back-off (dB)
  dtype: real
  default: '10'
- id: queue_length
  label: Queue (PDUs)
  dtype: int
  default: '1024'
  hide: part
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part

inputs:
- domain: message
  id: in

outputs:
- dtype: complex
- domain: message
  id: dropped
  optional: true

asserts:
- ${ hasattr(code, 'ranges') }
- ${ 2 <= samples_per_symbol <= 16 }
- ${ 0.2 <= excess_bandwidth <= 1 }
- ${ 0 <= backoff_db <= 80 }
- ${ queue_length >= 1 }
- ${ 1 <= threads <= 64 }

templates:
  imports: from gnuradio import latticecode
  make: latticecode.transmitter(${code}, samples_per_symbol=${samples_per_symbol},
    excess_bandwidth=${excess_bandwidth}, backoff_db=${backoff_db}, queue_length=${queue_length},
    threads=${threads})

documentation: |-
  PDUs of 1 to 65536 bytes in, bursts of baseband samples out. Each burst has a preamble, a header,
  pilots and a CRC-32, for the Lattice Receiver.

  Code: the ID of a Lattice Code variable.

  Back-off: how far the mean power is below full scale. No sample's magnitude passes 1.

  Queue: a PDU that finds it full comes out of the port "dropped", with the reason.

  Bursts are tagged with tx_sob, tx_eob and packet_len. A USRP Sink needs no setting for them; a
  Soapy sink needs packet_len as its length tag. There are no samples between bursts.

file_format: 1
