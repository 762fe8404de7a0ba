// SPDX-License-Identifier: GPL-3.0-or-later
// Once warm, no kernel calls operator new.
#include "check.h"

#include "channel/channel.h"
#include "detection/detector.h"
#include "modem/burst_builder.h"
#include "modem/frame/mode.h"
#include "modem/receiver.h"
#include "simd/targets.h"
#include "waveform/transmitter.h"

#include <new>

namespace
{

std::size_t allocations = 0;

void* counted(std::size_t size, std::size_t alignment)
{
    ++allocations;
    void* memory = nullptr;
    if (posix_memalign(&memory, alignment, size) != 0)
        throw std::bad_alloc();
    return memory;
}

} // namespace

void* operator new(std::size_t size) { return counted(size, alignof(std::max_align_t)); }
void* operator new(std::size_t size, std::align_val_t alignment)
{
    return counted(size, std::max(static_cast<std::size_t>(alignment), sizeof(void*)));
}
void* operator new(size_t size, const std::nothrow_t&) noexcept { return operator new(size); }
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t, std::align_val_t) noexcept { std::free(memory); }

namespace gr::chirpdft
{
namespace
{

constexpr size_t symbols = 37;

template <typename Work>
void check_steady(const std::string& name, Work work)
{
    constexpr int rounds = 3;
    for (int round = 0; round < rounds; ++round)
        work();
    const size_t before = allocations;
    for (int round = 0; round < rounds; ++round)
        work();
    const size_t made = allocations - before;
    check(made == 0, name + " allocates nothing on " + simd_target() + "; it did " +
                         std::to_string(made) + " times");
}

std::vector<cfloat> noise(size_t count)
{
    channel_config config;
    config.noise_var = 1;
    std::vector<cfloat> values(count);
    channel(config).apply(values.data(), values.data(), count);
    return values;
}

waveform small_waveform(const std::string& kind)
{
    waveform_config config;
    config.kind = kind;
    config.fft_len = 16;
    config.dft_len = 4;
    return waveform(config);
}

void the_count_sees_into_the_library()
{
    const waveform shape = small_waveform("chirped");
    const size_t before = allocations;
    shape.gains(0, 1);
    check(allocations > before, "the library's allocations are counted");
}

void transmitters()
{
    for (const std::string& kind : waveform::kinds) {
        const waveform shape = small_waveform(kind);
        transmitter kernel(shape);
        const std::vector<cfloat> data = noise(symbols * shape.dft_len());
        std::vector<cfloat> samples(symbols * shape.symbol_len());
        check_steady(kind, [&] { kernel.modulate(data.data(), samples.data(), symbols); });
    }
}

void channels()
{
    for (const char* model : {"awgn", "paper", "tdl-d", "highway-los"}) {
        channel_config config;
        config.model = model;
        config.noise_var = 0.1;
        config.redraw_len = 272;
        channel kernel(config);
        const std::vector<cfloat> in = noise(1000);
        std::vector<cfloat> out(in.size()), taps(in.size() * kernel.num_taps());
        check_steady(
            model, [&] { kernel.apply(in.data(), out.data(), in.size(), taps.data(), in.size()); });
    }
}

void one_detector(const std::string& name, const std::string& kind, size_t users)
{
    const waveform shape = small_waveform(kind);
    detector_config config;
    config.detector = name;
    config.modulation = "bpsk";
    config.users = users;
    const auto kernel = detector::make(shape, config);
    const size_t length = shape.fft_len(), each = config.num_taps * length;
    const std::vector<cfloat> samples = noise(symbols * length),
                              taps = noise(symbols * users * each);
    const float noise_var = 0.5f;
    const symbol_batch batch{
        symbols,   samples.data(), {length}, taps.data(), {users * each, 0, each, length},
        &noise_var};
    std::vector<cfloat> estimate(symbols * users * shape.dft_len());
    std::vector<float> variance(estimate.size());
    check_steady(name + " for " + kind,
                 [&] { kernel->detect(batch, estimate.data(), variance.data()); });
}

void detectors()
{
    for (const std::string& name : detector::names)
        for (const size_t users : {1, 2})
            one_detector(name, "chirped", users);
    for (const std::string& kind : waveform::kinds)
        for (const char* name : {"lmmse", "ml"})
            one_detector(name, kind, 1);
}

void modem(const char* coding)
{
    const numerology sizes({});
    burst_builder builder(sizes, 0.9);
    packet_tx_config config;
    config.coding = coding;
    frame_header header = header_for(sizes, config);
    header.length = 400; // long enough for the clock to be tracked
    const std::vector<std::uint8_t> payload(header.length, 7);
    std::vector<cfloat> samples(builder.begin(header, payload.data()));
    check_steady("burst_builder", [&] {
        builder.begin(header, payload.data());
        builder.read(samples.data(), samples.size());
    });

    for (cfloat& sample : samples)
        sample += 0.1f; // work for the tone canceller
    burst_finder finder(sizes, {});
    burst last;
    check_steady("burst_finder", [&] {
        const cfloat* row = samples.data();
        finder.push(&row, samples.size());
        while (const burst* found = finder.next())
            last = *found;
    });
    check(finder.headers.counts().header_ok >= 5, "burst_finder finds the bursts");

    burst spoilt = last; // it takes the further passes
    std::vector<cfloat>& chips = spoilt.chips[0];
    std::fill(chips.begin() + chips.size() / 3, chips.end(), cfloat{});
    burst_decoder decoder(sizes, {});
    bool as_expected = false;
    check_steady("burst_decoder", [&] {
        as_expected = decoder.decode(last).crc_ok && !decoder.decode(spoilt).crc_ok;
    });
    check(as_expected, "burst_decoder decodes the whole burst only");
}

} // namespace
} // namespace gr::chirpdft

int main()
{
    using namespace gr::chirpdft;
    the_count_sees_into_the_library();
    for (const std::string& target : simd_targets()) {
        set_simd_target(target);
        transmitters();
        channels();
        detectors();
        modem("1/2");
        modem("ldpc-1/2");
    }
}
