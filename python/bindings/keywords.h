// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Fills configuration structs from keyword arguments, so that defaults live in the structs alone
// and a wrong type or an unknown name gets a message that names it.
#include "bindings.h"

#include <gnuradio/chirpdft/amplifier_config.h>
#include <gnuradio/chirpdft/channel_config.h>
#include <gnuradio/chirpdft/equalizers.h>
#include <gnuradio/chirpdft/modem_config.h>
#include <gnuradio/chirpdft/stream_tx.h>
#include <gnuradio/chirpdft/waveform_config.h>

namespace gr::chirpdft
{

template <typename Visit>
void for_fields(waveform_config& c, Visit&& visit)
{
    visit("kind", c.kind);
    visit("fft_len", c.fft_len);
    visit("dft_len", c.dft_len);
    visit("cp_len", c.cp_len);
    visit("chirp_rate", c.chirp_rate);
    visit("comb_offset", c.comb_offset);
    visit("receiver", c.receiver);
    visit("c1", c.c1);
    visit("c2", c.c2);
    visit("doppler_bins", c.doppler_bins);
}

template <typename Visit>
void for_fields(detector_config& c, Visit&& visit)
{
    visit("detector", c.detector);
    visit("modulation", c.modulation);
    visit("num_taps", c.num_taps);
    visit("unbiased", c.unbiased);
    visit("users", c.users);
    visit("antennas", c.antennas);
    visit("iterations", c.iterations);
    visit("max_states", c.max_states);
}

template <typename Visit>
void for_fields(equalizer_config& c, Visit&& visit)
{
    for_fields(static_cast<detector_config&>(c), visit);
    visit("noise_var", c.noise_var);
}

template <typename Visit>
void for_fields(amplifier_config& c, Visit&& visit)
{
    visit("model", c.model);
    visit("input_power", c.input_power);
    visit("clip_ratio", c.clip_ratio);
    visit("backoff_db", c.backoff_db);
    visit("smoothness", c.smoothness);
    visit("oversampling", c.oversampling);
    visit("rolloff", c.rolloff);
    visit("symbol_len", c.symbol_len);
}

template <typename Visit>
void for_fields(channel_config& c, Visit&& visit)
{
    visit("model", c.model);
    visit("samp_rate", c.samp_rate);
    visit("noise_var", c.noise_var);
    visit("seed", c.seed);
    visit("gains", c.gains);
    visit("delays", c.delays);
    visit("dopplers", c.dopplers);
    visit("paths", c.paths);
    visit("max_doppler", c.max_doppler);
    visit("delay_spread", c.delay_spread);
    visit("redraw_len", c.redraw_len);
    visit("samples_per_chip", c.samples_per_chip);
    visit("num_taps", c.num_taps);
}

template <typename Visit>
void for_fields(modem_config& c, Visit&& visit)
{
    visit("samp_rate", c.samp_rate);
    visit("samples_per_chip", c.samples_per_chip);
    visit("fft_len", c.fft_len);
    visit("dft_len", c.dft_len);
    visit("cp_len", c.cp_len);
    visit("chirp_rate", c.chirp_rate);
    visit("pilot_spacing", c.pilot_spacing);
}

template <typename Visit>
void for_fields(packet_tx_config& c, Visit&& visit)
{
    visit("modulation", c.modulation);
    visit("coding", c.coding);
    visit("amplitude", c.amplitude);
    visit("len_tag_key", c.len_tag_key);
    visit("queue_len", c.queue_len);
    visit("tail_len", c.tail_len);
    visit("idle", c.idle);
    visit("mcs", c.mcs);
    visit("kind", c.kind);
    visit("user", c.user);
    visit("frame_version", c.frame_version);
}

template <typename Visit>
void for_fields(stream_config& c, Visit&& visit)
{
    visit("packet_bytes", c.packet_bytes);
    visit("flush_after", c.flush_after);
}

template <typename Visit>
void for_fields(packet_rx_config& c, Visit&& visit)
{
    visit("max_doppler", c.max_doppler);
    visit("passes", c.passes);
    visit("detector", c.detector);
    visit("users", c.users);
    visit("antennas", c.antennas);
    visit("combining", c.combining);
    visit("threads", c.threads);
    visit("max_delay", c.max_delay);
}

template <typename T>
std::string expected(const T*)
{
    if constexpr (std::is_same_v<T, bool>)
        return "True or False";
    else if constexpr (std::is_integral_v<T>)
        return std::is_signed_v<T> ? "an integer of ordinary size"
                                   : "an integer from 0 to 2**64 - 1";
    else
        return std::is_same_v<T, std::string> ? "a string" : "a number";
}

template <typename T>
std::string expected(const std::vector<T>*)
{
    return "a short list of numbers";
}

template <typename T>
std::string expected(const std::optional<T>*)
{
    return expected(static_cast<T*>(nullptr)) + ", or None";
}

/// False for what pybind11 would take at a price: it rounds NumPy's floats to integers, takes bytes
/// that are not text, and reserves room for a sequence of any length.
template <typename T>
bool fits(const T*, py::handle value)
{
    if constexpr (std::is_same_v<T, std::string>)
        return py::isinstance<py::str>(value);
    else
        return !std::is_integral_v<T> || std::is_same_v<T, bool> || PyIndex_Check(value.ptr());
}

template <typename T>
bool fits(const std::vector<T>*, py::handle value)
{
    const py::ssize_t length = PyObject_Length(value.ptr());
    PyErr_Clear();
    return length >= 0 && length <= 1 << 16;
}

template <typename T>
bool fits(const std::optional<T>*, py::handle value)
{
    return value.is_none() || fits(static_cast<T*>(nullptr), value);
}

template <typename T>
T convert(const char* name, py::handle value)
{
    constexpr T* type = nullptr;
    try {
        if (fits(type, value))
            return value.cast<T>();
    } catch (const py::cast_error&) { // reported below
    }
    throw py::type_error(
        std::string(py::str("{} is {!r:.60}: it must be {}").format(name, value, expected(type))));
}

/// A method of one argument, for def(): it converts the argument, then runs without the GIL.
template <typename Class, typename Argument, typename Method>
auto converting(Method method, const char* name)
{
    return [=](Class& self, py::handle value) {
        const auto argument = convert<Argument>(name, value);
        const py::gil_scoped_release unlocked;
        return (self.*method)(argument);
    };
}

/// The setters that the channel's kernel and its block share.
template <typename Binding>
void bind_channel_setters(Binding binding)
{
    using type = typename Binding::type;
    binding
        .def("set_noise_var", converting<type, double>(&type::set_noise_var, "noise_var"),
             py::arg("noise_var"))
        .def("set_max_doppler", converting<type, double>(&type::set_max_doppler, "max_doppler"),
             py::arg("max_doppler"))
        .def("set_dopplers", converting<type, std::vector<double>>(&type::set_dopplers, "dopplers"),
             py::arg("dopplers"));
}

template <typename... Configs>
std::tuple<Configs...> from_keywords(const py::kwargs& keywords)
{
    std::tuple<Configs...> configs;
    const py::dict unused = keywords.attr("copy")();
    std::string names;
    const auto take = [&](const char* name, auto& field) {
        names += std::string(names.empty() ? "" : ", ") + name;
        if (unused.contains(name))
            field = convert<std::decay_t<decltype(field)>>(name, unused.attr("pop")(name));
    };
    (for_fields(std::get<Configs>(configs), take), ...);
    if (!unused.empty())
        throw py::type_error(std::string(py::str(unused.begin()->first)) +
                             " is not a parameter here: they are " + names);
    return configs;
}

template <typename Config>
py::dict to_keywords(Config config)
{
    py::dict keywords;
    for_fields(config, [&](const char* name, const auto& field) { keywords[name] = field; });
    return keywords;
}

/// A help text that ends with the parameters and their defaults.
template <typename... Configs>
std::string with_parameters(std::string text)
{
    text += "\n\nKeyword parameters:";
    const auto list = [&](const char* name, const auto& field) {
        text += std::string("\n    ") + name + "=" + std::string(py::repr(py::cast(field)));
    };
    std::tuple<Configs...> defaults;
    (for_fields(std::get<Configs>(defaults), list), ...);
    return text;
}

} // namespace gr::chirpdft
