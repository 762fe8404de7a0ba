// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR device, driver=loopback, whose air is a file or a FIFO of complex floats. gr-soapy
// opens it directly, and gr-uhd through uhd-soapysdr. Once the air has ended, the receiver hears
// only its own noise. Receive gain above 30 dB amplifies, and I and Q clip at 1.
//
//   air=PATH         where samples go to and come from
//   log=PATH         gets a line for each setting, each burst's length and time, `streaming`,
//                    `underrun` and `fault`
//
// By default no clock paces the air, so that a test gives one result on any machine.
//   paced=1          samples pass in real time
//   fifo=N           the samples that it buffers; beyond them it underruns or overflows
//                    [65536 to send, no limit to receive]
//   epoch=SECONDS    the air is a file whose first sample belongs to this CLOCK_MONOTONIC time. Two
//                    devices can share it: the receiver hears what is being sent at that moment
//
// What kind of radio it is:
//   model=NAME       its hardware's name, which comes with a serial number
//   channels=N       receives on N channels. The air interleaves those that are streamed, and the
//                    log has a later channel's settings as `gain.1`
//   master=HZ        rates are this over a whole number
//   no_clock=1       has no hardware time
//   no_events=K      reports nothing about what it sends, from the Kth burst on
//   amp=1            has an RF amplifier that a gain above 51 dB turns on, as a HackRF has
//   filters=1        has only a few analog bandwidths, as a HackRF has
//   no_shift=1       has no digital frequency shift, and so takes no LO offset
//   no_offset=1      takes an LO offset and ignores it, as a LimeSDR does
//
// Faults. N counts the samples sent or received, and K the bursts from 0.
//   absent=1         is not found
//   unlocked=1       does not lock to an external reference
//   no_pps=1         gets no pulse per second
//   fail_setup=1     throws when its stream is set up
//   overflow=N       drops `lose` samples, and reports it
//   skip=N           drops `lose` samples, which only its timestamps show
//   silent=1         does not report an overflow of `fifo`
//   underrun=K       that burst reports an underrun
//   late=K           that burst, if it is timed, is dropped with a time error for each transport
//                    packet, and so are the next `lates` - 1
//   die=N            from then on, reads and writes return STREAM_ERROR
//   stall=N          ... time out
//   hang=N           ... never return
//   unplug=N         ... throw, and so does stopping the stream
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

constexpr size_t mtu = 8192, transport_packet = 2040, most_channels = 4;

double monotonic_seconds()
{
    using namespace std::chrono;
    return duration<double>(steady_clock::now().time_since_epoch()).count();
}

void sleep_seconds(double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

class loopback final : public SoapySDR::Device
{
public:
    explicit loopback(const Kwargs& args)
        : d_args(args), d_log(text("log"), std::ios::app),
          d_gap_at(std::max(number("overflow"), number("skip")))
    {
        d_log.precision(12);
    }

    std::string getHardwareKey() const override { return text("model"); }
    Kwargs getHardwareInfo() const override
    {
        return has("model") ? Kwargs{{"serial", "1"}} : Kwargs{};
    }
    size_t getNumChannels(int way) const override
    {
        return way == SOAPY_SDR_RX && has("channels") ? number("channels") : 1;
    }

    names listAntennas(int, size_t) const override { return {"TX/RX", "RX2"}; }
    void setAntenna(int, size_t channel, const std::string& name) override
    {
        log("antenna", name, channel);
    }
    names listClockSources() const override { return {"internal", "external"}; }
    void setClockSource(const std::string& name) override { log("clock_source", name); }
    names listTimeSources() const override { return {"none", "external"}; }
    void setTimeSource(const std::string& name) override { log("time_source", name); }
    names listSensors() const override { return {"ref_locked"}; }
    std::string readSensor(const std::string&) const override
    {
        return has("unlocked") ? "false" : "true";
    }
    SoapySDR::ArgInfo getSensorInfo(const std::string&) const override
    {
        SoapySDR::ArgInfo info;
        info.type = SoapySDR::ArgInfo::BOOL;
        return info;
    }

    names listGains(int, size_t) const override
    {
        return has("amp") ? names{"AMP", "PGA"} : names{"PGA"};
    }
    Range getGainRange(int, size_t, const std::string& part) const override
    {
        return part == "AMP" ? Range(0, 14, 14) : has("amp") ? Range(0, 102, 2) : Range(0, 60);
    }
    double getGain(int way, size_t channel, const std::string& part) const override
    {
        return part == "AMP" ? d_amp : d_gain[channel][way];
    }
    void setGain(int way, size_t channel, const std::string& part, double gain) override
    {
        part == "AMP" ? log("amp", d_amp = gain, channel)
                      : log("gain", d_gain[channel][way] = gain, channel);
    }
    void setGain(int way, size_t channel, double gain) override
    {
        if (has("amp"))
            setGain(way, channel, "AMP", gain > 51 ? 14 : 0);
        setGain(way, channel, "PGA", gain - d_amp);
    }
    bool hasGainMode(int way, size_t) const override { return way == SOAPY_SDR_RX && !has("amp"); }
    void setGainMode(int, size_t channel, bool on) override { log("agc", on, channel); }

    names listFrequencies(int, size_t) const override
    {
        return has("no_shift") ? names{"RF"} : names{"RF", "BB"};
    }
    void setFrequency(int way, size_t channel, double hz, const Kwargs& args) override
    {
        Device::setFrequency(way, channel, hz, has("no_offset") ? Kwargs{} : args);
    }
    RangeList getFrequencyRange(int, size_t, const std::string& part) const override
    {
        return {part == "RF" ? Range(70e6, 6e9) : Range(-20e6, 20e6)};
    }
    double getFrequency(int way, size_t channel, const std::string& part) const override
    {
        return d_freq[channel][way][part == "BB"];
    }
    void setFrequency(int way, size_t channel, const std::string& part, double hz,
                      const Kwargs&) override
    {
        const Range range = getFrequencyRange(way, 0, part)[0];
        hz = std::clamp(hz, range.minimum(), range.maximum());
        log(part, d_freq[channel][way][part == "BB"] = hz, channel);
    }

    RangeList getBandwidthRange(int, size_t) const override
    {
        return has("filters") ? RangeList{{5e6, 5e6}, {8e6, 8e6}, {28e6, 28e6}}
                              : RangeList{{2e5, 56e6}};
    }
    double getBandwidth(int, size_t) const override { return d_bandwidth; }
    void setBandwidth(int, size_t channel, double hz) override
    {
        log("bandwidth", d_bandwidth = hz, channel);
    }

    RangeList getSampleRateRange(int, size_t) const override { return {{1e5, 61.44e6}}; }
    double getSampleRate(int way, size_t) const override { return d_rate[way]; }
    void setSampleRate(int way, size_t channel, double rate) override
    {
        const double master = number("master");
        log("rate", d_rate[way] = master > 0 ? master / std::round(master / rate) : rate, channel);
    }

    /// The pulse per second comes at each whole second of the monotonic clock.
    bool hasHardwareTime(const std::string&) const override { return !has("no_clock"); }
    long long getHardwareTime(const std::string& what) const override
    {
        const double now = monotonic_seconds();
        if (what == "PPS" && has("no_pps"))
            return 0;
        const auto& [since, ns] = now < d_latched.first ? d_powered_on : d_latched;
        return ns + std::llround(1e9 * ((what == "PPS" ? std::floor(now) : now) - since));
    }
    void setHardwareTime(long long ns, const std::string& what) override
    {
        if (what != "PPS")
            return;
        d_latched = {std::ceil(monotonic_seconds()), ns};
        log("time_at_pps", ns);
    }

    Stream* setupStream(int way, const std::string&, const std::vector<size_t>& channels,
                        const Kwargs&) override
    {
        if (has("fail_setup"))
            throw std::runtime_error("no buffer for the stream");
        if (way == SOAPY_SDR_RX) {
            d_air[way] = open(text("air").c_str(), O_RDONLY | O_NONBLOCK);
            d_streamed = std::max<size_t>(1, channels.size());
        }
        log("streaming", getHardwareTime(""));
        return reinterpret_cast<Stream*>(&d_air[way]);
    }
    size_t getStreamMTU(Stream*) const override { return mtu; }
    int activateStream(Stream* stream, int flags, long long, size_t) override
    {
        if (flags & SOAPY_SDR_HAS_TIME)
            log("timed_start", d_streamed);
        if (receives(stream))
            d_listening = true;
        return 0;
    }
    int deactivateStream(Stream* stream, int, long long) override
    {
        if (d_failed && has("unplug"))
            throw std::runtime_error("the device is gone");
        if (receives(stream) && d_listening.exchange(false))
            close(d_air[SOAPY_SDR_RX]);
        return 0;
    }

    int writeStream(Stream*, const void* const* buffers, size_t count, int& flags, long long time,
                    long timeout) override
    {
        if (const int error = fault(d_sent, timeout))
            return error;
        if (has("paced") && count > mtu) {
            count = mtu;
            flags &= ~SOAPY_SDR_END_BURST;
        }
        if (d_burst_samples == 0)
            d_burst_time = flags & SOAPY_SDR_HAS_TIME ? time : -1;
        const double first_late = number("late"), lates = std::max(1., number("lates"));
        const bool late = d_burst_time >= 0 && first_late >= 0 && d_bursts >= first_late &&
                          d_bursts < first_late + lates;
        if (late)
            for (size_t at = 0; at < count; at += transport_packet)
                report(SOAPY_SDR_TIME_ERROR);
        else
            radiate(buffers[0], count);
        d_sent += count;
        d_burst_samples += count;
        if (flags & SOAPY_SDR_END_BURST) {
            log("burst", std::to_string(d_burst_samples) + " " + std::to_string(d_burst_time));
            if (d_bursts++ == number("underrun"))
                report(SOAPY_SDR_UNDERFLOW);
            if (!late)
                report(0);
            d_burst_samples = 0;
        }
        return count;
    }

    int readStreamStatus(Stream*, size_t&, int& flags, long long&, long timeout) override
    {
        std::unique_lock lock(d_mutex);
        if (!d_event_came.wait_for(lock, microseconds(timeout), [&] { return !d_events.empty(); }))
            return SOAPY_SDR_TIMEOUT;
        const auto [event, due] = d_events.front();
        d_events.pop_front();
        lock.unlock();
        sleep_seconds(due - monotonic_seconds());
        flags = event == 0 ? SOAPY_SDR_END_BURST : 0;
        return event;
    }

    int readStream(Stream*, void* const* buffers, size_t room, int& flags, long long& time,
                   long timeout) override
    {
        if (!d_listening)
            return SOAPY_SDR_TIMEOUT;
        if (const int error = fault(d_heard, timeout))
            return error;
        room = std::min(room, mtu);
        long long lose = 0;
        if (d_heard == d_gap_at) {
            lose = number("lose");
            d_gap_at = -1;
        } else if (has("paced") && has("fifo") && clock(SOAPY_SDR_RX) > d_heard + number("fifo"))
            lose = clock(SOAPY_SDR_RX) - d_heard;
        for (const long long end = d_heard + lose; d_heard < end;)
            hear(buffers, std::min<long long>(room, end - d_heard), timeout);
        if (lose && !has("skip") && !has("silent"))
            return SOAPY_SDR_OVERFLOW;
        if (d_heard < d_gap_at)
            room = std::min<long long>(room, d_gap_at - d_heard);
        flags = has("no_clock") ? 0 : SOAPY_SDR_HAS_TIME;
        time = std::llround(1e9 * (100 + d_heard / d_rate[SOAPY_SDR_RX]));
        const int count = hear(buffers, room, timeout);
        return count > 0 ? count : SOAPY_SDR_TIMEOUT;
    }

private:
    /// The error code of a radio that has failed by this sample, or 0.
    int fault(long long sample, long timeout)
    {
        const auto reached = [&](const char* key) { return has(key) && sample >= number(key); };
        if (!reached("die") && !reached("stall") && !reached("hang") && !reached("unplug"))
            return 0;
        if (!d_failed.exchange(true))
            log("fault", sample);
        if (has("unplug"))
            throw std::runtime_error("the device is gone");
        if (has("die"))
            return SOAPY_SDR_STREAM_ERROR;
        sleep_seconds(has("hang") ? 1e6 : 1e-6 * timeout);
        return SOAPY_SDR_TIMEOUT;
    }

    /// Real time in samples, from when it is first asked for.
    long long clock(int way)
    {
        if (d_origin[way] == 0)
            d_origin[way] = monotonic_seconds();
        return std::llround((monotonic_seconds() - d_origin[way]) * d_rate[way]);
    }

    /// Where in a shared air this sample of the clock belongs, in bytes.
    off_t place(int way, long long sample) const
    {
        const long long first = std::llround((d_origin[way] - number("epoch")) * d_rate[way]);
        return (first + sample) * sizeof(cfloat);
    }

    void radiate(const void* samples, size_t count)
    {
        constexpr int way = SOAPY_SDR_TX;
        int& air = d_air[way];
        if (air < 0)
            air =
                open(text("air").c_str(), O_WRONLY | O_CREAT | (has("epoch") ? 0 : O_TRUNC), 0600);
        if (has("paced")) {
            const long long fifo = has("fifo") ? number("fifo") : 65536;
            if (clock(way) >= d_played_until) {
                if (d_burst_samples > 0) {
                    log("underrun", d_sent);
                    report(SOAPY_SDR_UNDERFLOW);
                }
                d_played_until = clock(way) + fifo / 2;
            }
            d_played_until += count;
            sleep_seconds((d_played_until - fifo - clock(way)) / d_rate[way]);
        }
        const size_t bytes = count * sizeof(cfloat);
        if ((has("epoch") ? pwrite(air, samples, bytes, place(way, d_played_until - count))
                          : write(air, samples, bytes)) < 0)
            sleep_seconds(1e-3); // nobody listens any more
    }

    /// The host learns of an event once the samples before it have been played.
    void report(int event)
    {
        if (has("no_events") && d_bursts > number("no_events"))
            return;
        const std::lock_guard lock(d_mutex);
        d_events.emplace_back(event,
                              d_origin[SOAPY_SDR_TX] + d_played_until / d_rate[SOAPY_SDR_TX]);
        d_event_came.notify_one();
    }

    int hear(void* const* buffers, size_t room, long timeout)
    {
        constexpr int way = SOAPY_SDR_RX;
        if (has("paced"))
            sleep_seconds((d_heard + static_cast<double>(room) - clock(way)) / d_rate[way]);
        pollfd air{d_air[way], POLLIN, 0};
        d_interleaved.resize(mtu * d_streamed);
        cfloat* samples = d_interleaved.data();
        const size_t bytes = room * d_streamed * sizeof(cfloat);
        long count = 1;
        if (air.fd < 0 || poll(&air, 1, std::min(timeout / 1000, 100L)) > 0) {
            count = has("epoch") ? pread(air.fd, samples, bytes, d_streamed * place(way, d_heard))
                                 : read(air.fd, samples, bytes);
            count /= static_cast<long>(d_streamed * sizeof(cfloat));
            d_air_began = true;
        } else if (d_air_began)
            return 0;
        else // while a FIFO waits for its sender, single samples show that the radio is alive
            std::fill_n(samples, d_streamed, 0);
        if (count <= 0) {
            std::fill_n(samples, (count = room) * d_streamed, 0);
            if (!has("paced"))
                sleep_seconds(room / d_rate[way]);
        }
        for (size_t channel = 0; channel < d_streamed; ++channel) {
            const float gain = std::pow(10, (d_gain[channel][way] - 30) / 20);
            const size_t first_noise = 2 * d_heard + channel * d_noise.size() / most_channels;
            const auto* heard = reinterpret_cast<float*>(samples + channel);
            auto* parts = static_cast<float*>(buffers[channel]);
            for (long i = 0; i < 2 * count; ++i) {
                const float noise = d_noise[(first_noise + i) & (d_noise.size() - 1)];
                const float part = heard[i / 2 * 2 * d_streamed + i % 2];
                parts[i] = std::clamp(gain * part + noise, -1.f, 1.f);
            }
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
    bool has(const char* key) const { return d_args.count(key); }
    std::string text(const char* key) const { return has(key) ? d_args.at(key) : ""; }
    double number(const char* key) const { return has(key) ? std::stod(text(key)) : -1; }
    template <class T>
    void log(const std::string& name, const T& value, size_t channel = 0)
    {
        d_log << name << (channel ? "." + std::to_string(channel) : "") << ' ' << value
              << std::endl;
    }

    const Kwargs d_args;
    /// A time on the monotonic clock, and the hardware's time then, in nanoseconds.
    const std::pair<double, long long> d_powered_on{std::floor(monotonic_seconds()) - 1, 0};
    std::pair<double, long long> d_latched = d_powered_on;
    const std::vector<float> d_noise = make_noise();
    std::ofstream d_log;
    int d_air[2] = {-1, -1};
    double d_gain[most_channels][2] = {}, d_freq[most_channels][2][2] = {}, d_rate[2] = {1e6, 1e6};
    double d_amp = 0, d_bandwidth = 18e6, d_origin[2] = {};
    std::atomic<bool> d_listening{false}, d_failed{false};
    size_t d_streamed = 1;
    std::vector<cfloat> d_interleaved;
    bool d_air_began = false;
    long long d_gap_at, d_heard = 0, d_sent = 0, d_played_until = 0;
    long long d_bursts = 0, d_burst_samples = 0, d_burst_time = -1;
    std::mutex d_mutex;
    std::condition_variable d_event_came;
    std::deque<std::pair<int, double>> d_events;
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
