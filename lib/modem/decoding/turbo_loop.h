// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/decoding/equalizer.h"
#include "modem/decoding/phase_search.h"
#include "modem/frame/frame_modulator.h"
#include "modem/neighbours/noise_profile.h"

#include <functional>

namespace gr::chirpdft
{

/// The stages of a receiver that can be replaced.
struct receiver_stages {
    /// Called once for each antenna.
    std::function<std::unique_ptr<estimator>()> make_estimator;
    std::unique_ptr<equalizer> symbol_equalizer;

    /// joint_estimator with phase_tracker, and the detector that `config` names.
    static receiver_stages ours(const numerology& sizes, const packet_rx_config& config);
};

/// Receives one section of a frame:
///
///     chips -> estimator -> equaliser -> demapper -> decoder -> message
///                 ^            ^            ^           |
///             modulator <- soft mapper <----+------ extrinsic LLRs
///
/// The first pass knows only the pilots. While the message fails its check, what the decoder has
/// learnt goes back: to the equaliser as priors, and to the estimator as more pilots. So only the
/// bursts that need the effort get it. If a first failure shows that a neighbour covers part of the
/// burst, it starts again with each part's own noise.
class turbo_loop
{
public:
    explicit turbo_loop(receiver_stages stages);

    /// Starts on the header, with the preamble as a reference. `chips` has chip 0 of each antenna.
    void begin_header(const frame& plan, const std::vector<const cfloat*>& chips, float noise_var);

    /// Starts on the payload, with the header as a reference.
    void begin_payload(const frame& plan, const burst_info& info,
                       const std::vector<const cfloat*>& chips);

    /// Before decode(): the noise is known to differ from the synchroniser's, and along the burst.
    void expect_neighbours() { d_expects_neighbours = true; }

    /// Before decode(): what earlier bursts gave of the same message. It must outlive that.
    void combine_with(const soft_word& earlier) { d_earlier = &earlier; }
    /// After decode(): the same, with this burst's added.
    void keep(soft_word& sum) const { d_code->keep(sum); }

    /// Decodes into `message` until `is_good()`, at most `passes` times. Returns whether it was.
    bool decode(int passes, byte_vector& message, const std::function<bool()>& is_good);

    /// Instead of decode(): finds the channel for an equaliser further on, which has no priors and
    /// uses every tap. It goes round until such an equaliser gives a good message, which then
    /// serves as pilots if the estimate is still poor. With one pass it never decodes.
    void track_channel(int passes, byte_vector& message, const std::function<bool()>& is_good);

    // After either:
    const std::vector<branch>& antennas() const { return d_antennas; }
    /// The equalised rows, and the same without pilots.
    const soft_values& estimates() const { return d_estimates; }
    const std::vector<cfloat>& data_symbols() const { return d_mapper.data_symbols(); }
    /// The rows that were most likely sent.
    const std::vector<cfloat>& decisions();
    /// After decode(): every chip sent, as far as it is known. Returns the data's mean variance.
    float recall(const frame_header& header, bool good, soft_chips& sent);

private:
    void begin(const frame& plan, const section& part, const std::vector<const cfloat*>& chips,
               float noise_var);
    void estimate_channel(int pass);
    bool profile_noise();
    void demodulate(int pass, const soft_values& priors, const float* bit_priors);
    bool try_decoding(byte_vector& message, const std::function<bool()>& is_good);
    void temper_priors();
    bool feed_back();

    receiver_stages d_stages;
    std::vector<std::unique_ptr<estimator>> d_estimators;
    phase_search d_phase_search;
    section_mapper d_mapper;
    code_bank d_codes;
    frame_modulator d_reference;

    std::optional<frame> d_plan;
    section d_part{};
    channel_code* d_code = nullptr; ///< null until it has decoded
    const soft_word* d_earlier = nullptr;
    bool d_expects_neighbours = false;
    std::vector<noise_profile> d_noise;
    float d_phase_noise = 0, d_negligible = 0, d_uncertainty = 1;
    std::vector<segment> d_segments;
    std::vector<branch> d_antennas;
    soft_values d_priors, d_no_priors, d_estimates;
    std::vector<float> d_llrs, d_extrinsic;
    std::vector<std::uint8_t> d_bits;
    std::vector<cfloat> d_decisions;
};

} // namespace gr::chirpdft
