// SPDX-License-Identifier: GPL-3.0-or-later
// Sends some text through the modulator and the demodulator:  loopback CODE_FILE TEXT
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/latticecode/demodulator.h>
#include <gnuradio/latticecode/modulator.h>
#include <gnuradio/top_block.h>

#include <iostream>

namespace lc = gr::latticecode;

int main(int argc, char** argv) try {
    if (argc != 3) {
        throw std::invalid_argument("usage: loopback CODE_FILE TEXT");
    }
    const lc::code_sptr code = lc::core::Code::load(argv[1]);
    const std::string text = argv[2];

    const auto source = gr::blocks::vector_source_b::make({text.begin(), text.end()});
    const auto modulator = lc::modulator::make(code);
    const auto demodulator = lc::demodulator::make(code);
    const auto sink = gr::blocks::vector_sink_b::make();
    const auto graph = gr::make_top_block("loopback");
    graph->connect(source, 0, modulator, 0);
    graph->connect(modulator, 0, demodulator, 0);
    graph->connect(demodulator, 0, sink, 0);
    graph->run();

    // Zeros pad the last codeword.
    const std::vector<uint8_t> received = sink->data();
    std::cout << std::string(received.begin(), received.end()).substr(0, text.size()) << '\n';
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
