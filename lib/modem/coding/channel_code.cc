// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/coding/channel_code.h"

#include "modem/coding/convolutional_code.h"
#include "support/require.h"

namespace gr::chirpdft
{

const std::vector<coding> coding::all{
    {"1/2", code_family::convolutional, 1, 2},
    {"3/4", code_family::convolutional, 3, 4},
    {"none", code_family::uncoded, 1, 1},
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
    return convolutional_bits(coding::all.at(index), bytes);
}

channel_code& code_bank::begin(const code_word& word)
{
    if (!d_convolutional)
        d_convolutional = make_convolutional_code();
    d_convolutional->begin(word);
    return *d_convolutional;
}

} // namespace gr::chirpdft
