// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/coding/channel_code.h"

#include "modem/coding/convolutional_code.h"
#include "modem/coding/segmented_ldpc.h"
#include "support/require.h"

namespace gr::chirpdft
{

const std::vector<coding> coding::all{
    {"1/2", code_family::convolutional, 1, 2}, {"3/4", code_family::convolutional, 3, 4},
    {"none", code_family::uncoded, 1, 1},      {"ldpc-1/5", code_family::ldpc, 1, 5},
    {"ldpc-1/4", code_family::ldpc, 1, 4},     {"ldpc-1/3", code_family::ldpc, 1, 3},
    {"ldpc-2/5", code_family::ldpc, 2, 5},     {"ldpc-1/2", code_family::ldpc, 1, 2},
    {"ldpc-3/5", code_family::ldpc, 3, 5},     {"ldpc-2/3", code_family::ldpc, 2, 3},
    {"ldpc-3/4", code_family::ldpc, 3, 4},     {"ldpc-4/5", code_family::ldpc, 4, 5},
    {"ldpc-5/6", code_family::ldpc, 5, 6},     {"ldpc-8/9", code_family::ldpc, 8, 9},
};

const std::vector<std::string> coding::names = [] {
    std::vector<std::string> listed;
    for (const coding& each : all)
        listed.push_back(each.name);
    return listed;
}();

int coding::index_of(const std::string& name) { return require_one_of("coding", name, names); }

std::size_t least_room(int index, std::size_t bytes)
{
    const coding& rate = coding::all.at(index);
    return rate.family == code_family::ldpc ? segmented_ldpc_bits(rate, bytes)
                                            : convolutional_bits(rate, bytes);
}

channel_code& code_bank::begin(const code_word& word)
{
    const bool ldpc = coding::all.at(word.coding).family == code_family::ldpc;
    std::unique_ptr<channel_code>& code = ldpc ? d_ldpc : d_convolutional;
    if (!code)
        code = ldpc ? make_segmented_ldpc() : make_convolutional_code();
    code->begin(word);
    return *code;
}

} // namespace gr::chirpdft
