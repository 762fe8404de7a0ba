// SPDX-License-Identifier: GPL-3.0-or-later
// PDUs for Python, in batches. A Python message handler costs a turn of the interpreter lock for
// each PDU, and GNU Radio's bindings a call for each entry and an object for each vector element.
#include "blocks.h"

#include <condition_variable>
#include <mutex>
#include <utility>

namespace gr::chirpdft
{
namespace
{

/// Keeps every message that comes to its port "in". Bounding them is up to the reader.
class pdu_queue final : public gr::block
{
public:
    pdu_queue()
        : gr::block("pdu_queue", gr::io_signature::make(0, 0, 0), gr::io_signature::make(0, 0, 0))
    {
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& pdu) { put(pdu); });
    }

    size_t backlog()
    {
        const std::lock_guard lock(d_mutex);
        return d_pdus.size();
    }

    /// Until it holds a batch, or `seconds` have passed.
    void wait(double seconds)
    {
        std::unique_lock lock(d_mutex);
        d_ready.wait_for(lock, std::chrono::duration<double>(seconds),
                         [this] { return d_pdus.size() >= batch || d_closed; });
    }

    std::vector<pmt::pmt_t> take()
    {
        const std::lock_guard lock(d_mutex);
        return std::exchange(d_pdus, {});
    }

    /// After the flowgraph has stopped: adds what it left at the port, and ends all waiting.
    void close()
    {
        while (const pmt::pmt_t pdu = delete_head_nowait(d_port))
            put(pdu);
        const std::lock_guard lock(d_mutex);
        d_closed = true;
        d_ready.notify_all();
    }

private:
    static constexpr size_t batch = 32;

    void put(const pmt::pmt_t& pdu)
    {
        const std::lock_guard lock(d_mutex);
        d_pdus.push_back(pdu);
        if (d_pdus.size() == batch)
            d_ready.notify_one();
    }

    const pmt::pmt_t d_port = pmt::mp("in");
    std::mutex d_mutex;
    std::condition_variable d_ready;
    std::vector<pmt::pmt_t> d_pdus;
    bool d_closed = false;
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
    for (const pmt::pmt_t& pdu : queue.take()) {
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
    block_class<pdu_queue>(module, "pdu_queue", "Holds PDUs for Python to take in batches.")
        .def(py::init([] { return gnuradio::make_block_sptr<pdu_queue>(); }))
        .def("backlog", &pdu_queue::backlog)
        .def("wait", &pdu_queue::wait, py::arg("seconds"), py::call_guard<py::gil_scoped_release>())
        .def("take", take)
        .def("close", &pdu_queue::close);
}

} // namespace gr::chirpdft
