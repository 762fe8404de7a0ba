// SPDX-License-Identifier: GPL-3.0-or-later
// fuzz_receiver FIRST COUNT: damaged bursts into the receiver, one case for each seed from FIRST.
//
// Whatever comes in, nothing is thrown, every figure reported is finite, no payload is delivered
// that was not sent, and a clean burst afterwards is received.
#include "check.h"

#include "modem/burst_builder.h"
#include "modem/frame/mode.h"
#include "modem/receiver.h"
#include "simd/targets.h"
#include "waveform/constellation.h"

#include <random>
#include <set>

namespace gr::chirpdft
{
namespace
{

using signal = std::vector<cfloat>;
using bytes = std::vector<std::uint8_t>;

/// Unlike the standard distributions, it gives the same cases with every library.
class dice
{
public:
    explicit dice(unsigned seed) : d_engine(seed) {}

    size_t below(size_t end) { return d_engine() % end; }
    double between(double low, double high) { return low + (high - low) * d_engine() / 0x1p32; }
    float level() { return std::pow(10, below(2) ? between(-2, 1) : between(-25, 14)); }

    template <typename T>
    T one_of(std::initializer_list<T> choices)
    {
        return choices.begin()[below(choices.size())];
    }

private:
    std::mt19937 d_engine;
};

modem_config any_numerology(dice& roll)
{
    while (roll.below(4) > 0) {
        modem_config config;
        config.samp_rate = roll.one_of({1.0, 7.68e6, 1e11});
        config.samples_per_chip = roll.one_of({2, 2, 2, 3, 8});
        config.dft_len = roll.one_of({16, 18, 21, 32, 64, 100, 128, 512, 4096});
        config.fft_len = config.dft_len * roll.one_of({1, 2, 3, 4, 32});
        config.cp_len = std::min(roll.one_of({4, 5, 16, 17, 64}), config.fft_len / 4);
        config.pilot_spacing = roll.one_of({2, 3, 4, 8, config.dft_len / 4});
        if (roll.below(4) == 0)
            config.chirp_rate = roll.one_of({0.0, -1.0 / config.fft_len, 0.123});
        try {
            embedded_pilots{numerology(config)};
            return config;
        } catch (const std::invalid_argument&) { // not every combination is allowed
        }
    }
    return {};
}

void damage(dice& roll, signal& samples)
{
    const size_t first = roll.below(3) ? roll.below(samples.size()) : 0;
    const size_t count =
        roll.below(3) ? roll.below(samples.size() - first) : samples.size() - first - 1;
    const auto begin = samples.begin() + first, end = begin + count;
    const float level = roll.level();
    const double frequency = roll.one_of({0.0, 0.5, 0.025}) * roll.between(-1, 1);
    const auto change = [&](auto sample_at) {
        for (size_t n = first; n < first + count; ++n)
            samples[n] = sample_at(n);
    };
    switch (roll.below(11)) {
    case 0: // an overflow
        samples.erase(begin, end);
        return;
    case 1: // an underflow
        samples.insert(begin, roll.below(5000), cfloat{});
        return;
    case 2: // a spike
        *begin = roll.one_of({NAN, INFINITY, -3e38f, 9e11f, 1e-44f, level});
        return;
    case 3: // a stuck converter
        return change([&](size_t) { return frequency > 0 ? level : 0; });
    case 4: // a step in gain
        return change([&](size_t n) { return samples[n] * level; });
    case 5: // a tone
        return change([&](size_t n) { return samples[n] + level * cfloat(turn(frequency * n)); });
    case 6: // a retune
        return change([&](size_t n) { return samples[n] * cfloat(turn(frequency * n)); });
    case 7: // noise
        return change(
            [&](size_t n) { return samples[n] + level * cfloat(turn(roll.between(0, 1))); });
    case 8: // from nearly nothing to nearly too much
        for (size_t n = 0; n < samples.size(); ++n)
            samples[n] *= n < first ? 1e-11f : 1e11f;
        return;
    case 9: // phase noise
        return change([&, phase = 0.0, step = roll.one_of({0.001, 0.01, 0.1})](size_t n) mutable {
            return samples[n] * cfloat(turn(phase += roll.between(-step, step)));
        });
    default: // a fast clock
        return change([&, rate = 1 + roll.between(0, 1e-3)](size_t n) {
            return samples[std::min<size_t>(n * rate, samples.size() - 1)];
        });
    }
}

class trial
{
public:
    explicit trial(unsigned seed)
        : d_name("seed " + std::to_string(seed) + ": "), d_roll(seed),
          d_sizes(any_numerology(d_roll)), d_config(any_receiver()),
          d_finder(d_sizes, d_config, receiver::is_crowded(d_config)),
          d_receiver(d_sizes, d_config, d_finder)
    {
    }

    void run()
    {
        d_name += "N " + std::to_string(d_sizes.fft_len()) + ", SF " +
                  std::to_string(d_sizes.configured_shape().sf) + ", prefix " +
                  std::to_string(d_sizes.cp_len()) + ", pilot spacing " +
                  std::to_string(d_sizes.pilot_spacing()) + ", " +
                  waveform::kinds[d_sizes.configured_shape().kind] + ", " + d_config.detector +
                  ": ";
        signal samples;
        for (size_t bursts = 1 + d_roll.below(3); bursts > 0; --bursts) {
            const signal next = any_burst();
            const size_t overlap = d_roll.below(2) ? 0 : d_roll.below(samples.size() + 1),
                         first = samples.size() - overlap;
            samples.resize(std::max(samples.size(), first + next.size()));
            std::transform(next.begin(), next.end(), &samples[first], &samples[first],
                           std::plus<>());
        }
        for (size_t faults = d_roll.below(6); faults > 0; --faults)
            damage(d_roll, samples);
        receive(samples);

        const bytes payload{1, 2, 3};
        receive(signal(8 * d_sizes.symbol_len() * d_sizes.samples_per_chip()));
        check(receive(send(plain_header(), payload)).count(payload),
              d_name + "a clean burst is received");
    }

private:
    static constexpr size_t most_samples = 700'000;

    packet_rx_config any_receiver()
    {
        packet_rx_config config;
        config.passes = d_roll.one_of({1, 4, 16});
        config.detector = d_roll.one_of({"lmmse", "lmmse", "lmmse", "ep"});
        config.users = d_roll.one_of({1, 1, 3});
        config.antennas = d_roll.one_of({1, 1, 2});
        if (d_roll.below(2))
            config.max_doppler = d_roll.one_of({0.0, 0.3}) * d_sizes.symbol_rate();
        return config;
    }

    frame_header plain_header()
    {
        packet_tx_config config;
        config.frame_version = 1 + d_roll.below(2);
        return header_for(d_sizes, config);
    }

    /// One in three stops soon after its header, which is valid and may promise much more.
    signal any_burst()
    {
        frame_header header = blank_header(d_sizes, 1 + d_roll.below(2));
        do {
            header.modulation = d_roll.below(constellation::names.size());
            header.coding = d_roll.below(coding::names.size());
        } while (!header.has_known_mode());
        if (header.version > 1) {
            do
                header.sf = d_roll.one_of({1, 1, 2, 3, 4, 32});
            while (!d_sizes.allows_sf(header.sf));
            header.kind = d_roll.below(2) ? 0 : d_roll.below(waveform::kinds.size());
            header.user = d_roll.below(d_config.users);
            header.rv = d_roll.below(4) > 0 ? 0 : d_roll.below(4);
            header.copy = d_roll.one_of({0, 0, frame_header::copies});
        }
        header.length = d_roll.one_of({1, 2, 30, 100, 256, 400, 1100, header.max_length()});
        while (header.length > 1 && frame(d_sizes, header).samples() > most_samples)
            header.length /= 2;
        bytes payload(header.length);
        for (std::uint8_t& byte : payload)
            byte = d_roll.below(256);

        signal samples = send(header, payload);
        const frame plan(d_sizes, header);
        if (d_roll.below(3) == 0)
            samples.resize((d_sizes.preamble_len() + plan.pilots().chips(plan.header().symbols)) *
                           d_sizes.samples_per_chip());
        return samples;
    }

    signal send(frame_header header, const bytes& payload)
    {
        header.length = payload.size();
        header.sequence = d_roll.below(1 << 16);
        burst_builder builder(d_sizes, 0.9);
        signal samples(builder.begin(header, payload.data()));
        builder.read(samples.data(), samples.size());
        d_sent.insert(payload);
        return samples;
    }

    /// One whole stream, in pieces. Returns its good payloads.
    std::set<bytes> receive(const signal& samples)
    {
        // The second antenna is dead, or hears the same, or hears it a sample later.
        signal second(samples.size());
        if (const size_t kind = d_roll.below(3); kind > 0 && !samples.empty())
            std::copy(samples.begin(), samples.end() - (kind - 1), second.begin() + (kind - 1));
        std::set<bytes> delivered;
        for (size_t done = 0; done < samples.size();) {
            const size_t piece = d_roll.one_of({1, 100, 4096, 100'000});
            const size_t count = std::min(piece, samples.size() - done);
            const cfloat* rows[] = {&samples[done], &second[done]};
            d_finder.push(rows, count);
            if ((done += count) == samples.size())
                d_finder.close();
            while (const delivery* found = d_receiver.next(true))
                inspect(*found, delivered);
        }
        return delivered;
    }

    void inspect(const delivery& found, std::set<bytes>& delivered)
    {
        const packet& decoded = found.decoded;
        const reception& quality = found.quality;
        for (const auto& [name, value] : {std::pair{"snr_db", quality.snr_db},
                                          {"freq_offset", quality.freq_offset},
                                          {"doppler_spread", quality.doppler_spread},
                                          {"evm", quality.evm},
                                          {"linewidth", quality.linewidth},
                                          {"gain", found.info.gain},
                                          {"noise_var", found.info.noise_var}})
            check(std::isfinite(value), d_name + name + " is finite");
        if (!decoded.crc_ok)
            return;
        const bytes payload(decoded.bytes.begin(), decoded.bytes.begin() + decoded.header.length);
        check(d_sent.count(payload), d_name + "what is delivered was sent");
        delivered.insert(payload);
    }

    std::string d_name;
    dice d_roll;
    numerology d_sizes;
    packet_rx_config d_config;
    burst_finder d_finder;
    receiver d_receiver;
    std::set<bytes> d_sent;
};

} // namespace
} // namespace gr::chirpdft

int main(int argc, char** argv)
{
    using namespace gr::chirpdft;
    check(argc == 3, "the arguments are FIRST and COUNT");
    const unsigned first = std::stoul(argv[1]), count = std::stoul(argv[2]);
    const std::vector<std::string> targets = simd_targets();
    for (unsigned seed = first; seed < first + count; ++seed) {
        std::printf("seed %u\n", seed); // the last line names the case that a sanitizer stopped
        std::fflush(stdout);
        set_simd_target(targets[seed % targets.size()]);
        trial(seed).run();
    }
}
