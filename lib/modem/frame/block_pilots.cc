// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/block_pilots.h"

#include "modem/frame/pseudo_random.h"
#include "waveform/cyclic.h"

namespace gr::chirpdft
{
namespace
{

constexpr int max_sequence_len = 256;

// Where a block's bits lie in the pseudo-random sequence.
constexpr size_t first_bit = 16384, bits_a_user = 1021, shift_bits = 8, phase_bits = 2;

int pseudo_random_number(size_t first, size_t bits)
{
    int value = 0;
    for (size_t i = 0; i < bits; ++i)
        value = value << 1 | pseudo_random_bit(first + i);
    return value;
}

} // namespace

void block_pilots::put_pilot_chips(int symbols, soft_chips& sent) const
{
    const int length = sequence_len();
    cfloat sequence[max_sequence_len];
    for (int n = 0; n < length; ++n)
        sequence[n] = turn(0.5 * n * (n + length % 2) / length);

    const cfloat quarter_turns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    for (int block = 0; block <= symbols; ++block) {
        const size_t bit = first_bit + bits_a_user * d_user + (shift_bits + phase_bits) * block;
        const cfloat phase = quarter_turns[pseudo_random_number(bit + shift_bits, phase_bits)];
        cfloat* chips = sent.mean() + block * period();
        copy_cyclic(sequence, length, pseudo_random_number(bit, shift_bits) - d_sizes->cp_len(),
                    block_len(), chips);
        std::transform(chips, chips + block_len(), chips,
                       [phase](cfloat chip) { return chip * phase; });
        std::fill_n(sent.variance() + block * period(), block_len(), 0.f);
    }
}

void block_pilots::add_segments(int symbol, int dft_len, std::vector<segment>& segments) const
{
    if (symbol == 0)
        segments.push_back(pilot_run(0));
    segments.push_back({symbol_start(symbol), d_sizes->symbol_len(), dft_len});
    segments.push_back(pilot_run(symbol + 1));
}

} // namespace gr::chirpdft
