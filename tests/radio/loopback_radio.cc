// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR device, driver=loopback, whose air is a file or a FIFO of complex floats. gr-soapy
// opens it directly, and gr-uhd through uhd-soapysdr. No clock paces the samples, so that a test
// gives one result on any machine. Once the air has ended, the receiver hears only its own noise.
//
//   air=PATH         where samples go to and come from
//   log=PATH         gets a line for each setting, and for each burst its length and time
//   master=HZ        rates are this over a whole number
//   overflow=N       drops `lose` samples after the first N
//   underrun=K       the Kth burst, from 0, reports an underrun
//   late=K           the Kth burst, if it is timed, reports a time error and is dropped
//   no_clock=1       has no hardware time
//   absent=1         is not found
//   unlocked=1       does not lock to an external reference
//
// Receive gain above 30 dB amplifies, and I and Q clip at 1.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <condition_variable>
#include <deque>
#include <fstream>
#include <mutex>
#include <random>
#include <thread>

namespace
{

using cfloat = std::complex<float>;
using names = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using std::chrono::microseconds;

class loopback final : public SoapySDR::Device
{
public:
    explicit loopback(const Kwargs& args)
        : d_args(args), d_log(text("log"), std::ios::app), d_overflow_at(number("overflow"))
    {
        d_log.precision(12);
    }

    size_t getNumChannels(int) const override { return 1; }

    names listAntennas(int, size_t) const override { return {"TX/RX", "RX2"}; }
    void setAntenna(int, size_t, const std::string& name) override { log("antenna", name); }
    names listClockSources() const override { return {"internal", "external"}; }
    void setClockSource(const std::string& name) override { log("clock_source", name); }
    names listTimeSources() const override { return {"none", "external"}; }
    void setTimeSource(const std::string& name) override { log("time_source", name); }
    names listSensors() const override { return {"ref_locked"}; }
    std::string readSensor(const std::string&) const override
    {
        return d_args.count("unlocked") ? "false" : "true";
    }
    SoapySDR::ArgInfo getSensorInfo(const std::string&) const override
    {
        SoapySDR::ArgInfo info;
        info.type = SoapySDR::ArgInfo::BOOL;
        return info;
    }

    names listGains(int, size_t) const override { return {"PGA"}; }
    Range getGainRange(int, size_t, const std::string&) const override { return {0, 60}; }
    double getGain(int way, size_t, const std::string&) const override { return d_gain[way]; }
    void setGain(int way, size_t, const std::string&, double gain) override
    {
        log("gain", d_gain[way] = gain);
    }

    names listFrequencies(int, size_t) const override { return {"RF", "BB"}; }
    RangeList getFrequencyRange(int, size_t, const std::string& part) const override
    {
        return {part == "RF" ? Range(70e6, 6e9) : Range(-20e6, 20e6)};
    }
    double getFrequency(int way, size_t, const std::string& part) const override
    {
        return d_freq[way][part == "BB"];
    }
    void setFrequency(int way, size_t, const std::string& part, double hz, const Kwargs&) override
    {
        const Range range = getFrequencyRange(way, 0, part)[0];
        log(part, d_freq[way][part == "BB"] = std::clamp(hz, range.minimum(), range.maximum()));
    }

    RangeList getBandwidthRange(int, size_t) const override { return {{2e5, 56e6}}; }
    RangeList getSampleRateRange(int, size_t) const override { return {{1e5, 61.44e6}}; }
    double getSampleRate(int way, size_t) const override { return d_rate[way]; }
    void setSampleRate(int way, size_t, double rate) override
    {
        const double master = number("master");
        log("rate", d_rate[way] = master > 0 ? master / std::round(master / rate) : rate);
    }

    bool hasHardwareTime(const std::string&) const override { return !d_args.count("no_clock"); }
    long long getHardwareTime(const std::string&) const override
    {
        return std::chrono::nanoseconds(std::chrono::steady_clock::now() - d_opened).count();
    }

    Stream* setupStream(int way, const std::string&, const std::vector<size_t>&,
                        const Kwargs&) override
    {
        if (way == SOAPY_SDR_RX)
            d_air[way] = open(text("air").c_str(), O_RDONLY | O_NONBLOCK);
        return reinterpret_cast<Stream*>(&d_air[way]);
    }
    size_t getStreamMTU(Stream*) const override { return 8192; }
    int activateStream(Stream* stream, int, long long, size_t) override
    {
        if (receives(stream))
            d_listening = true;
        return 0;
    }
    int deactivateStream(Stream* stream, int, long long) override
    {
        if (receives(stream) && d_listening.exchange(false))
            close(d_air[SOAPY_SDR_RX]);
        return 0;
    }

    int writeStream(Stream*, const void* const* buffers, size_t count, int& flags, long long time,
                    long) override
    {
        int& air = d_air[SOAPY_SDR_TX];
        if (air < 0)
            air = open(text("air").c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
        if (d_burst_samples == 0)
            d_burst_time = flags & SOAPY_SDR_HAS_TIME ? time : -1;
        const bool late = d_burst_time >= 0 && d_bursts == number("late");
        if (!late && write(air, buffers[0], count * sizeof(cfloat)) < 0) // nobody listens any more
            std::this_thread::sleep_for(microseconds(1000));
        d_burst_samples += count;
        if (flags & SOAPY_SDR_END_BURST) {
            log("burst", std::to_string(d_burst_samples) + " " + std::to_string(d_burst_time));
            const std::lock_guard lock(d_mutex);
            if (d_bursts++ == number("underrun"))
                d_events.push_back(SOAPY_SDR_UNDERFLOW);
            d_events.push_back(late ? SOAPY_SDR_TIME_ERROR : 0);
            d_event_came.notify_one();
            d_burst_samples = 0;
        }
        return count;
    }

    int readStreamStatus(Stream*, size_t&, int& flags, long long&, long timeout) override
    {
        std::unique_lock lock(d_mutex);
        if (!d_event_came.wait_for(lock, microseconds(timeout), [&] { return !d_events.empty(); }))
            return SOAPY_SDR_TIMEOUT;
        const int event = d_events.front();
        d_events.pop_front();
        flags = event == 0 ? SOAPY_SDR_END_BURST : 0;
        return event;
    }

    int readStream(Stream*, void* const* buffers, size_t room, int& flags, long long& time,
                   long timeout) override
    {
        if (!d_listening)
            return SOAPY_SDR_TIMEOUT;
        auto* samples = static_cast<cfloat*>(buffers[0]);
        if (d_heard == d_overflow_at) {
            for (const long long end = d_heard + number("lose"); d_heard < end;)
                hear(samples, std::min<long long>(room, end - d_heard), timeout);
            d_overflow_at = -1;
            return SOAPY_SDR_OVERFLOW;
        }
        if (d_heard < d_overflow_at)
            room = std::min<long long>(room, d_overflow_at - d_heard);
        flags = SOAPY_SDR_HAS_TIME;
        time = std::llround(1e9 * (100 + d_heard / d_rate[SOAPY_SDR_RX]));
        const int count = hear(samples, std::min<size_t>(room, 8192), timeout);
        return count > 0 ? count : SOAPY_SDR_TIMEOUT;
    }

private:
    int hear(cfloat* samples, size_t room, long timeout)
    {
        pollfd air{d_air[SOAPY_SDR_RX], POLLIN, 0};
        if (air.fd >= 0 && poll(&air, 1, std::min(timeout / 1000, 100L)) < 1)
            return 0;
        long count =
            read(air.fd, samples, room * sizeof(cfloat)) / static_cast<long>(sizeof(cfloat));
        if (count <= 0) {
            std::fill_n(samples, count = room, 0);
            std::this_thread::sleep_for(
                microseconds(std::lround(1e6 * room / d_rate[SOAPY_SDR_RX])));
        }
        const float gain = std::pow(10, (d_gain[SOAPY_SDR_RX] - 30) / 20);
        auto* parts = reinterpret_cast<float*>(samples);
        for (long i = 0; i < 2 * count; ++i) {
            const float noise = d_noise[(2 * d_heard + i) & (d_noise.size() - 1)];
            parts[i] = std::clamp(gain * parts[i] + noise, -1.f, 1.f);
        }
        d_heard += count;
        return count;
    }

    static std::vector<float> make_noise()
    {
        std::mt19937 engine;
        std::normal_distribution<float> normal(0, 1e-3);
        std::vector<float> noise(1 << 18);
        std::generate(noise.begin(), noise.end(), [&] { return normal(engine); });
        return noise;
    }

    bool receives(Stream* stream) { return reinterpret_cast<int*>(stream) == &d_air[SOAPY_SDR_RX]; }
    std::string text(const char* key) const { return d_args.count(key) ? d_args.at(key) : ""; }
    double number(const char* key) const { return d_args.count(key) ? std::stod(text(key)) : -1; }
    template <class T>
    void log(const std::string& name, const T& value)
    {
        d_log << name << ' ' << value << std::endl;
    }

    const Kwargs d_args;
    const std::chrono::steady_clock::time_point d_opened = std::chrono::steady_clock::now();
    const std::vector<float> d_noise = make_noise();
    std::ofstream d_log;
    int d_air[2] = {-1, -1};
    double d_gain[2] = {}, d_freq[2][2] = {}, d_rate[2] = {1e6, 1e6};
    std::atomic<bool> d_listening{false};
    long long d_overflow_at, d_heard = 0, d_bursts = 0, d_burst_samples = 0, d_burst_time = -1;
    std::mutex d_mutex;
    std::condition_variable d_event_came;
    std::deque<int> d_events;
};

SoapySDR::KwargsList find(const Kwargs& args)
{
    return args.count("absent") ? SoapySDR::KwargsList{} : SoapySDR::KwargsList{args};
}

SoapySDR::Device* make(const Kwargs& args)
{
    if (find(args).empty())
        throw std::runtime_error("no such loopback device");
    return new loopback(args);
}

const SoapySDR::Registry registration("loopback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
