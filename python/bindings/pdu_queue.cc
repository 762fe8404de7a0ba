// SPDX-License-Identifier: GPL-3.0-or-later
// PDUs for Python, in batches. A Python message handler costs a turn of the interpreter lock for
// each PDU, and GNU Radio's bindings a call for each entry and an object for each vector element.
#include "bindings.h"

#include <gnuradio/block.h>

namespace gr::chirpdft
{
namespace
{

/// Keeps every message from one port of a block; bounding them is up to the reader. It stays
/// outside the flowgraph, so it has no thread for each message to wake.
class pdu_queue
{
public:
    pdu_queue(gr::basic_block_sptr sender, const std::string& port)
        : d_sender(std::move(sender)), d_port(pmt::mp(port))
    {
        d_sender->message_port_sub(d_port, d_address);
    }
    pdu_queue(const pdu_queue&) = delete;
    ~pdu_queue() { d_sender->message_port_unsub(d_port, d_address); }

    size_t backlog() const { return d_inbox->nmsgs(d_inbox->port); }

    /// Null if there is none.
    pmt::pmt_t take() { return d_inbox->delete_head_nowait(d_inbox->port); }

private:
    struct inbox final : gr::block {
        inbox()
            : gr::block("pdu_queue", gr::io_signature::make(0, 0, 0),
                        gr::io_signature::make(0, 0, 0))
        {
            message_port_register_in(port);
        }
        const pmt::pmt_t port = pmt::mp("in");
    };

    const std::shared_ptr<inbox> d_inbox = gnuradio::make_block_sptr<inbox>();
    const gr::basic_block_sptr d_sender;
    const pmt::pmt_t d_port, d_address = pmt::cons(d_inbox->alias_pmt(), d_inbox->port);
};

/// Complex vectors become arrays on the PMT's own memory. A rarer type stays a PMT.
py::object to_python(const pmt::pmt_t& value)
{
    if (pmt::is_real(value))
        return py::float_(pmt::to_double(value));
    if (pmt::is_integer(value))
        return py::int_(pmt::to_long(value));
    if (pmt::is_symbol(value))
        return py::str(pmt::symbol_to_string(value));
    if (pmt::is_uint64(value))
        return py::int_(pmt::to_uint64(value));
    if (pmt::is_bool(value))
        return py::bool_(pmt::to_bool(value));
    size_t count = 0;
    if (pmt::is_u8vector(value)) {
        const void* bytes = pmt::uniform_vector_elements(value, count);
        return py::bytes(static_cast<const char*>(bytes), count);
    }
    if (pmt::is_c32vector(value)) {
        const std::complex<float>* values = pmt::c32vector_elements(value, count);
        const py::capsule owner(new pmt::pmt_t(value),
                                [](void* held) { delete static_cast<pmt::pmt_t*>(held); });
        return array_of<std::complex<float>>(count, values, owner);
    }
    return py::cast(value);
}

/// A list of (metadata, vector).
py::list take(pdu_queue& queue)
{
    py::list all;
    while (const pmt::pmt_t pdu = queue.take()) {
        py::dict metadata;
        for (pmt::pmt_t rest = pmt::car(pdu); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            const pmt::pmt_t entry = pmt::car(rest);
            metadata[to_python(pmt::car(entry))] = to_python(pmt::cdr(entry));
        }
        all.append(py::make_tuple(metadata, to_python(pmt::cdr(pdu))));
    }
    return all;
}

} // namespace

void bind_pdu_queue(py::module_& module)
{
    py::class_<pdu_queue>(module, "PduQueue")
        .def(py::init<gr::basic_block_sptr, const std::string&>(), py::arg("sender"),
             py::arg("port"))
        .def("backlog", &pdu_queue::backlog)
        .def("take", take);
}

} // namespace gr::chirpdft
