// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver's stages on arrays, for modem/stages.py, which checks shapes and gives the names.
#include "keywords.h"

#include "modem/burst_builder.h"
#include "modem/estimation/phase_tracker.h"
#include "modem/frame/mode.h"
#include "modem/receiver.h"
#include "simd/flush_denormals.h"
#include "support/limits.h"
#include "waveform/constellation.h"

namespace gr::chirpdft
{
namespace
{

template <typename T>
array_of<T> copy_of(const T* values, size_t count)
{
    return array_of<T>(count, values);
}

array_of<cfloat> copy_of(const antenna_chips& rows)
{
    array_of<cfloat> all({rows.size(), rows[0].size()});
    for (size_t row = 0; row < rows.size(); ++row)
        std::copy(rows[row].begin(), rows[row].end(), all.mutable_data(row));
    return all;
}

/// (taps, chips), the noise variance, and the estimate's error variance.
py::tuple as_arrays(const channel_estimate& channel, int chips)
{
    array_of<cfloat> taps({channel.taps(), chips});
    for (int l = 0; l < channel.taps(); ++l)
        channel.write_tap(l, 0, chips, taps.mutable_data(l));
    return py::make_tuple(taps, channel.noise_var(), channel.error_var());
}

/// Calls function(antenna, sent, sent_variance), which returns what as_arrays() does.
class python_estimator final : public estimator, channel_estimate
{
public:
    python_estimator(py::object function, int antenna) : d_function(function), d_antenna(antenna) {}

    const channel_estimate& estimate(const observation& seen) override
    {
        const int chips = seen.segments.back().first + seen.segments.back().count;
        std::tie(d_gains, d_noise_var, d_error_var) =
            d_function(d_antenna, copy_of(seen.sent, chips), copy_of(seen.sent_variance, chips))
                .cast<std::tuple<array_of<cfloat>, float, float>>();
        require(d_gains.ndim() == 2 && d_gains.shape(1) == chips && taps() >= 1 &&
                    taps() <= max_equalizer_taps,
                "estimator must give 1 to {} taps of {} chips", max_equalizer_taps, chips);
        return *this;
    }

private:
    int taps() const override { return d_gains.shape(0); }
    void write_tap(int tap, int first, int count, cfloat* out) const override
    {
        std::copy_n(d_gains.data(tap) + first, count, out);
    }
    void gains_at(int chip, cfloat* out) const override
    {
        for (int l = 0; l < taps(); ++l)
            out[l] = d_gains.data(l)[chip];
    }
    float noise_var() const override { return d_noise_var; }
    float error_var() const override { return d_error_var; }

    py::object d_function;
    int d_antenna;
    array_of<cfloat> d_gains;
    float d_noise_var = 0, d_error_var = 0;
};

/// Calls function(each antenna's as_arrays(), prior means, prior variances), which returns the
/// estimates and their variances.
class python_equalizer final : public equalizer
{
public:
    explicit python_equalizer(py::object function) : d_function(function) {}

    void equalize(const frame& plan, const section& part, const std::vector<branch>& antennas,
                  const soft_values& priors, float, soft_values& estimates) override
    {
        py::list channels;
        for (const branch& antenna : antennas)
            channels.append(as_arrays(*antenna.channel, plan.chips()));
        const auto [means, variances] =
            d_function(channels, copy_of(priors.mean.data(), part.size()),
                       copy_of(priors.variance.data(), part.size()))
                .cast<std::pair<array_of<cfloat>, array_of<float>>>();
        const py::ssize_t size = part.size();
        require(means.size() == size && variances.size() == size,
                "equalizer must give {} estimates", size);
        estimates.mean.assign(means.data(), means.data() + size);
        estimates.variance.assign(variances.data(), variances.data() + size);
    }

private:
    py::object d_function;
};

py::dict fields_of(const numerology& sizes, const frame_header& header)
{
    return py::dict(
        py::arg("length") = header.length, py::arg("sequence") = header.sequence,
        py::arg("modulation") = constellation::names[header.modulation],
        py::arg("coding") = coding::names[header.coding], py::arg("frame_version") = header.version,
        py::arg("kind") = waveform::kinds[header.kind],
        py::arg("dft_len") = sizes.fft_len() / header.sf, py::arg("user") = header.user);
}

/// One burst's frame: where things lie in it, and what is sent there.
class frame_kernel
{
public:
    frame_kernel(const modem_config& modem, const frame_header& header)
        : d_sizes(modem), d_header(header), d_plan(d_sizes, header)
    {
    }

    const frame& plan() const { return d_plan; }
    const frame_header& header() const { return d_header; }

    py::dict layout() const
    {
        const section& payload = d_plan.payload();
        std::vector<int> starts;
        for (int symbol = 0; symbol < d_plan.symbols(); ++symbol)
            starts.push_back(d_plan.pilots().symbol_start(symbol));
        return py::dict(
            py::arg("fields") = fields_of(d_sizes, d_header), py::arg("chips") = d_plan.chips(),
            py::arg("samples") = d_plan.samples(), py::arg("preamble_chips") = -d_plan.first_chip(),
            py::arg("pulse") = numerology::pulse(d_sizes.samples_per_chip()),
            py::arg("samples_per_chip") = d_sizes.samples_per_chip(),
            py::arg("samp_rate") = d_sizes.samp_rate(),
            py::arg("header_symbols") = payload.first_symbol, py::arg("symbol_starts") = starts,
            py::arg("waveform") = to_keywords(d_sizes.waveform_of(payload.shape).config()));
    }

    /// The payload's rows as far as the pilots give them: means and variances.
    py::tuple pilots() const
    {
        section_mapper mapper;
        soft_values rows;
        mapper.begin(d_plan, d_plan.payload());
        mapper.put_pilots(rows);
        return py::make_tuple(copy_of(rows.mean.data(), rows.size()),
                              copy_of(rows.variance.data(), rows.size()));
    }

    /// The payload's rows, pilots included.
    array_of<cfloat> encode(const std::string& payload, std::uint16_t sequence)
    {
        d_packet.header = d_header;
        d_packet.header.sequence = sequence;
        d_packet.seal(checked(payload));
        const auto& rows = d_encoder.encode(d_plan, d_plan.payload(), d_packet.bytes.data());
        return copy_of(rows.data(), rows.size());
    }

    double crest_factor() const { return burst_builder(d_sizes, 1).crest_factor(d_header); }

    array_of<cfloat> transmit(const std::string& payload, double amplitude) const
    {
        burst_builder builder(d_sizes, amplitude);
        array_of<cfloat> samples(builder.begin(d_header, checked(payload)));
        builder.read(samples.mutable_data(), samples.size());
        return samples;
    }

    /// The chips from the preamble's first on, given the payload's rows: means and variances.
    py::tuple modulate(const array_of<cfloat>& means, const array_of<float>& variances) const
    {
        const py::ssize_t size = d_plan.payload().size();
        require(means.size() == size && variances.size() == size, "rows must have {} values", size);
        frame_modulator modulator;
        modulator.begin(d_plan, d_plan.payload());
        modulator.put_every_header(d_plan, d_header);
        modulator.put(d_plan, d_plan.payload(), means.data(), variances.data());
        const int lead = -d_plan.first_chip(), count = lead + d_plan.chips();
        return py::make_tuple(copy_of(modulator.chips().mean() - lead, count),
                              copy_of(modulator.chips().variance() - lead, count));
    }

private:
    const std::uint8_t* checked(const std::string& payload) const
    {
        require(payload.size() == static_cast<size_t>(d_header.length),
                "payload has {} bytes, not {}", payload.size(), d_header.length);
        return reinterpret_cast<const std::uint8_t*>(payload.data());
    }

    const numerology d_sizes;
    const frame_header d_header;
    const frame d_plan;
    section_encoder d_encoder;
    packet d_packet;
};

class receiver_kernel
{
public:
    receiver_kernel(const modem_config& modem, const packet_rx_config& config)
        : d_modem(modem), d_config(config), d_sizes(modem), d_decoder(d_sizes, config)
    {
        burst_finder::checked_antennas(config.antennas);
    }

    /// For each burst: its frame, what synchronisation found, and its chips.
    py::list synchronize(const array_of<cfloat>& samples) const
    {
        constexpr py::ssize_t piece = 1 << 16;
        burst_finder finder(d_sizes, d_config);
        require(samples.ndim() == 2 && samples.shape(0) == d_config.antennas,
                "samples must have a row for each of {} antennas", d_config.antennas);
        const py::ssize_t length = samples.shape(1);
        py::list bursts;
        for (py::ssize_t done = 0; done < length; done += piece) {
            const cfloat* rows[max_rx_antennas];
            for (int antenna = 0; antenna < d_config.antennas; ++antenna)
                rows[antenna] = samples.data(antenna) + done;
            finder.push(rows, std::min(piece, length - done));
            if (done + piece >= length)
                finder.close();
            while (const burst* found = next_unlocked(finder))
                bursts.append(py::make_tuple(
                    std::make_unique<frame_kernel>(d_modem, found->header),
                    py::dict(py::arg("sample_offset") = found->sample_offset,
                             py::arg("freq_offset") = found->freq_offset,
                             py::arg("gain") = found->gain, py::arg("noise_var") = found->noise_var,
                             py::arg("phase_noise") = found->phase_noise,
                             py::arg("power_share") = found->power_share),
                    copy_of(found->chips)));
            if (PyErr_CheckSignals() != 0)
                throw py::error_already_set();
        }
        return bursts;
    }

    /// `sent` and `sent_variance` start with the preamble.
    py::tuple estimate(const frame_kernel& burst, const array_of<cfloat>& chips,
                       const array_of<cfloat>& sent, const array_of<float>& sent_variance,
                       float noise_var, float phase_noise) const
    {
        const frame& plan = burst.plan();
        const int lead = -plan.first_chip();
        require(chips.size() == plan.chips() && sent.size() == lead + plan.chips() &&
                    sent_variance.size() == sent.size(),
                "chips and the reference must each have {} values", plan.chips());
        std::vector<segment> segments;
        plan.add_segments(plan.payload(), segments);
        phase_tracker stage(plan.sizes().taps(),
                            joint_estimator::doppler_band(plan.sizes(), d_config.max_doppler));
        const flush_denormals fast;
        return as_arrays(
            stage.estimate({chips.data(), sent.data() + lead, sent_variance.data() + lead, segments,
                            plan.pilots().period(), noise_var, false, phase_noise, nullptr,
                            noise_var == 0}),
            plan.chips());
    }

    /// `chips` is (antennas, n). Either stage may be None, for ours.
    py::dict decode(const frame_kernel& source, const array_of<cfloat>& chips, float noise_var,
                    float phase_noise, float power_share, double freq_offset,
                    const py::object& own_estimator, const py::object& own_equalizer)
    {
        burst found;
        found.header = source.header();
        found.noise_var = noise_var;
        found.phase_noise = phase_noise;
        found.power_share = power_share;
        found.freq_offset = freq_offset;
        require(frame::is_possible(d_sizes, found.header), "burst is of another numerology");
        const int length = frame(d_sizes, found.header).chips();
        require(chips.ndim() == 2 && chips.shape(0) >= 1 && chips.shape(0) <= max_antennas &&
                    chips.shape(1) == length,
                "chips must have {} values for each of 1 to {} antennas", length, max_antennas);
        found.chips.clear();
        for (py::ssize_t antenna = 0; antenna < chips.shape(0); ++antenna)
            found.chips.emplace_back(chips.data(antenna), chips.data(antenna) + length);

        if (own_estimator.is_none() && own_equalizer.is_none())
            return run(d_decoder, found);
        receiver_stages stages = receiver_stages::ours(d_sizes, d_config);
        if (!own_estimator.is_none())
            stages.make_estimator = [&, antenna = 0]() mutable {
                return std::make_unique<python_estimator>(own_estimator, antenna++);
            };
        if (!own_equalizer.is_none())
            stages.symbol_equalizer = std::make_unique<python_equalizer>(own_equalizer);
        burst_decoder decoder(d_sizes, d_config.passes, std::move(stages));
        return run(decoder, found);
    }

private:
    static const burst* next_unlocked(burst_finder& finder)
    {
        const py::gil_scoped_release unlocked;
        return finder.next();
    }

    static py::dict run(burst_decoder& decoder, const burst& found)
    {
        const packet& decoded = decoder.decode(found);
        const reception& quality = decoder.quality();
        return py::dict(py::arg("payload") =
                            py::bytes(reinterpret_cast<const char*>(decoded.bytes.data()),
                                      decoded.header.length),
                        py::arg("crc_ok") = decoded.crc_ok, py::arg("snr_db") = quality.snr_db,
                        py::arg("evm") = quality.evm, py::arg("linewidth") = quality.linewidth,
                        py::arg("freq_offset") = quality.freq_offset,
                        py::arg("doppler_spread") = quality.doppler_spread,
                        py::arg("symbols") =
                            copy_of(decoder.data_symbols().data(), decoder.data_symbols().size()));
    }

    const modem_config d_modem;
    const packet_rx_config d_config;
    const numerology d_sizes;
    burst_decoder d_decoder;
};

} // namespace

void bind_stages(py::module_& m)
{
    py::class_<frame_kernel>(m, "Frame")
        .def(py::init([](py::handle length, py::handle sequence, const py::kwargs& keywords) {
            const auto [modem, config] = from_keywords<modem_config, packet_tx_config>(keywords);
            const numerology sizes(modem);
            frame_header header =
                with_length(sizes, header_for(sizes, config), convert<int>("length", length));
            header.sequence =
                require_range("sequence", convert<int>("sequence", sequence), 0, 65535);
            return std::make_unique<frame_kernel>(modem, header);
        }))
        .def("layout", &frame_kernel::layout)
        .def("pilots", &frame_kernel::pilots)
        .def("encode", &frame_kernel::encode)
        .def("crest_factor", &frame_kernel::crest_factor)
        .def("transmit", &frame_kernel::transmit)
        .def("modulate", &frame_kernel::modulate);
    py::class_<receiver_kernel>(m, "Receiver")
        .def(py::init([](const py::kwargs& keywords) {
            const auto [modem, config] = from_keywords<modem_config, packet_rx_config>(keywords);
            return std::make_unique<receiver_kernel>(modem, config);
        }))
        .def("synchronize", &receiver_kernel::synchronize)
        .def("estimate", &receiver_kernel::estimate)
        .def("decode", &receiver_kernel::decode);
}

} // namespace gr::chirpdft
