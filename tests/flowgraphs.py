"""Small flowgraphs around the blocks under test."""

import os
import subprocess
import time

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import latticecode as lc
from samples import ROOT

_SUFFIXES = {"uint8": "b", "int32": "i", "float32": "f", "complex64": "c"}


def tag(offset, key):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.PMT_T, pmt.PMT_F))


def run_with_tags(data, chain, dtype, tags=(), max_items=10_000_000):
    """Returns the output, one row to an item if items are vectors, and each tag's offset."""
    if isinstance(data, bytes):
        data = np.frombuffer(data, np.uint8)
    in_length = chain[0].input_signature().sizeof_stream_item(0) // data.itemsize
    out_length = chain[-1].output_signature().sizeof_stream_item(0) // np.dtype(dtype).itemsize
    make_source = getattr(blocks, f"vector_source_{_SUFFIXES[data.dtype.name]}")
    sink = getattr(blocks, f"vector_sink_{_SUFFIXES[np.dtype(dtype).name]}")(out_length)
    graph = gr.top_block()
    graph.connect(make_source(data.ravel().tolist(), False, in_length, list(tags)), *chain, sink)
    graph.run(max_items)
    output = np.array(sink.data(), dtype)
    passed = [t for t in sink.tags() if pmt.symbol_to_string(t.key) not in lc.Status._fields]
    offsets = {pmt.symbol_to_string(t.key): t.offset for t in passed}
    assert len(offsets) == len(passed)
    return (output.reshape(-1, out_length) if out_length > 1 else output), offsets


def run(data, chain, dtype, **options):
    return run_with_tags(data, chain, dtype, **options)[0]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class OneBurst(gr.sync_block):
    """Sends some bytes, and then stays silent without ending the stream."""

    def __init__(self, data):
        super().__init__("one burst", None, [np.uint8])
        self.left = np.frombuffer(data, np.uint8)

    def work(self, _inputs, outputs):
        count = min(len(self.left), len(outputs[0]))
        outputs[0][:count], self.left = self.left[:count], self.left[count:]
        time.sleep(0.005)
        return count


def run_in(folder, *command):
    environment = {
        **os.environ,
        "HOME": str(folder),
        "GRC_BLOCKS_PATH": str(ROOT / "grc"),
        "PYTHONPATH": os.pathsep.join([os.environ.get("PYTHONPATH", ""), str(ROOT / "tests")]),
        "QT_QPA_PLATFORM": "offscreen",
    }
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        timeout=200,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
