// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/equalizing_block.h"

#include "support/limits.h"

namespace gr::chirpdft
{

gr::io_signature::sptr equalizing_block::inputs(size_t vlen, const equalizer_config& config)
{
    const int antennas = require_range("antennas", config.antennas, 1, max_antennas);
    const int ports = antennas * (1 + require_range("users", config.users, 1, max_users));
    std::vector<int> sizes(antennas, vlen * sizeof(cfloat));
    sizes.resize(ports, require_range("num_taps", config.num_taps, 1, max_equalizer_taps) *
                            sizeof(cfloat));
    return gr::io_signature::makev(ports, ports, sizes);
}

gr::io_signature::sptr equalizing_block::outputs(const equalizer_config& config)
{
    const int users = require_range("users", config.users, 1, max_users);
    std::vector<int> sizes(users, sizeof(cfloat));
    sizes.resize(2 * users, sizeof(float));
    return gr::io_signature::makev(users, 2 * users, sizes);
}

equalizing_block::equalizing_block(const waveform& shape, int in_len, int vlen,
                                   const equalizer_config& config)
    : rate_block(in_len, shape.dft_len()), d_shape(shape),
      d_noise_var(checked_noise_var(config.noise_var)), d_symbol_values(in_len * vlen),
      d_num_taps(config.num_taps), d_antennas(config.antennas), d_users(config.users),
      d_kernel(detector::make(shape, config)), d_samples(batch_size * d_antennas * shape.fft_len()),
      d_estimates(batch_size * d_users * shape.dft_len()), d_variances(d_estimates.size()),
      d_taken(d_antennas * d_users)
{
    const size_t each = d_num_taps * shape.fft_len(), all = each * d_taken.size();
    require(all <= size_t{1} << 22, "antennas is {}: too many for {} users, {} taps and fft_len {}",
            d_antennas, d_users, d_num_taps, shape.fft_len());
    d_taps.resize(batch_size * all);
    for (size_t port = 0; port < d_taken.size(); ++port)
        d_states.emplace_back(shape, d_num_taps, &d_taps[port * each], all);
    for (const auto& warning : {shape.diversity_warning(), shape.prefix_warning(config.num_taps)})
        if (warning)
            d_logger->warn("{}", *warning);
}

/// A restart or an unlock empties the buffers. State taken ahead of the samples that were lost
/// would put the two out of step for good.
bool equalizing_block::start()
{
    for (state_gatherer& state : d_states)
        state.clear();
    std::fill_n(d_tagged_noise, batch_size, std::nullopt);
    return true;
}

void equalizing_block::forecast(int, gr_vector_int& required)
{
    // It asks for one missing thing at a time; a call takes whatever has come on every port.
    std::fill(required.begin(), required.end(), 0);
    const auto lacking = std::find_if(d_states.begin(), d_states.end(),
                                      [](const auto& state) { return state.symbols() == 0; });
    if (lacking == d_states.end())
        std::fill_n(required.begin(), d_antennas, d_in_len);
    else
        required[d_antennas + (lacking - d_states.begin())] = 1;
}

int equalizing_block::general_work(int noutput_items, gr_vector_int& available,
                                   gr_vector_const_void_star& in, gr_vector_void_star& out)
{
    const size_t possible =
        std::min(noutput_items / d_out_len,
                 *std::min_element(available.begin(), available.begin() + d_antennas) / d_in_len);
    std::fill(d_taken.begin(), d_taken.end(), 0);
    size_t done = 0;
    do {
        // State is taken a symbol ahead of the samples, lest its source wait for room while the
        // samples wait for that source.
        const size_t ready =
            gather_state(available, in, std::clamp<size_t>(possible - done, 1, batch_size));
        if (ready == 0 || possible == 0)
            break;
        equalize(done, ready, in, out);
        for (state_gatherer& state : d_states)
            state.clear();
        done += ready;
    } while (done < possible);

    carry_tags(done, out.size());
    for (size_t port = 0; port < in.size(); ++port)
        consume(port, port < d_antennas ? done * d_in_len : d_taken[port - d_antennas]);
    return done * d_out_len;
}

/// Returns how many whole symbols every state port has given.
size_t equalizing_block::gather_state(const gr_vector_int& available,
                                      const gr_vector_const_void_star& in, size_t wanted)
{
    size_t ready = wanted;
    for (size_t i = 0; i < d_states.size(); ++i)
        ready = std::min(ready, d_states[i].symbols(available[d_antennas + i] - d_taken[i]));
    for (size_t i = 0; i < d_states.size(); ++i) {
        const auto* items =
            static_cast<const cfloat*>(in[d_antennas + i]) + d_taken[i] * d_num_taps;
        const size_t count = d_states[i].gather(items, available[d_antennas + i] - d_taken[i],
                                                std::max<size_t>(ready, 1));
        if (i == 0)
            read_noise_tags(count);
        d_taken[i] += count;
    }
    return ready;
}

/// A "noise_var" tag on the first state port acts like set_noise_var(), from its own symbol on.
void equalizing_block::read_noise_tags(size_t count)
{
    static const pmt::pmt_t key = pmt::mp("noise_var");
    const std::uint64_t first = nitems_read(d_antennas) + d_taken[0];
    get_tags_in_range(d_noise_tags, d_antennas, first, first + count, key);
    for (const gr::tag_t& tag : d_noise_tags)
        if (pmt::is_real(tag.value) && pmt::to_double(tag.value) >= 0)
            d_tagged_noise[(d_states[0].items() - count + tag.offset - first) /
                           d_shape.symbol_len()] = std::min(pmt::to_double(tag.value), 1e30);
}

void equalizing_block::equalize(size_t first, size_t count, const gr_vector_const_void_star& in,
                                const gr_vector_void_star& out)
{
    const size_t length = d_shape.fft_len(), one_channel = d_num_taps * length;
    float noise_var[batch_size];
    for (size_t i = 0; i < count; ++i) {
        if (const auto tagged = std::exchange(d_tagged_noise[i], std::nullopt))
            d_noise_var = *tagged;
        noise_var[i] = d_noise_var;
        for (size_t antenna = 0; antenna < d_antennas; ++antenna)
            to_samples(static_cast<const cfloat*>(in[antenna]) + (first + i) * d_symbol_values,
                       &d_samples[(i * d_antennas + antenna) * length]);
    }
    const symbol_batch batch{
        count,
        d_samples.data(),
        {d_antennas * length, length},
        d_taps.data(),
        {d_states.size() * one_channel, d_users * one_channel, one_channel, length},
        noise_var,
        1};
    d_kernel->detect(batch, d_estimates.data(),
                     out.size() > d_users ? d_variances.data() : nullptr);

    for (size_t i = 0; i < count; ++i)
        for (size_t port = 0; port < out.size(); ++port) {
            const size_t from = (i * d_users + port % d_users) * d_out_len,
                         to = (first + i) * d_out_len;
            if (port < d_users)
                std::copy_n(&d_estimates[from], d_out_len, static_cast<cfloat*>(out[port]) + to);
            else
                std::copy_n(&d_variances[from], d_out_len, static_cast<float*>(out[port]) + to);
        }
}

} // namespace gr::chirpdft
