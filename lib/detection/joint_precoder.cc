// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/joint_precoder.h"

#include <algorithm>

namespace gr::chirpdft
{

joint_precoder::joint_precoder(const band_layout& layout)
    : d_layout(layout), d_one_user(layout.dft_len), d_column(layout.size)
{
    for (const waveform& user : layout.users) {
        d_users.push_back(precoder::make(user));
        d_identity &= !d_users.back();
    }
}

const std::vector<cfloat>& joint_precoder::column(int i)
{
    const int user = i / d_layout.dft_len;
    std::fill(d_one_user.begin(), d_one_user.end(), cfloat{});
    d_one_user[i % d_layout.dft_len] = 1;
    if (d_users[user])
        d_users[user]->apply(d_one_user.data(), d_one_user.data());
    std::fill(d_column.begin(), d_column.end(), cfloat{});
    for (int m = 0; m < d_layout.dft_len; ++m)
        d_column[d_layout.position(m, user)] = d_one_user[m];
    return d_column;
}

void joint_precoder::apply(cfloat* x, size_t count)
{
    for (size_t row = 0; !d_identity && row < count / d_layout.dft_len; ++row)
        if (const auto& user = d_users[row % d_users.size()])
            user->apply(x + row * d_layout.dft_len, x + row * d_layout.dft_len);
}

void joint_precoder::undo(cfloat* z, size_t count)
{
    for (size_t row = 0; !d_identity && row < count / d_layout.dft_len; ++row)
        if (const auto& user = d_users[row % d_users.size()])
            user->undo(z + row * d_layout.dft_len);
}

} // namespace gr::chirpdft
