// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "keywords.h"

namespace gr::chirpdft
{

template <typename Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

/// Binds a block whose make() takes configuration structs.
template <typename Block, typename... Configs>
auto bind_configured(py::module_& module, const char* name, const char* help)
{
    return block_class<Block>(module, name, with_parameters<Configs...>(help).c_str())
        .def(py::init([](const py::kwargs& keywords) {
            return std::apply(Block::make, from_keywords<Configs...>(keywords));
        }));
}

} // namespace gr::chirpdft
