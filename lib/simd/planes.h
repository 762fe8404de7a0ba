// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <new>
#include <vector>

namespace gr::chirpdft
{

/// Floats in the widest vector of any target.
constexpr size_t max_lanes = 16;

template <typename T>
struct aligned_allocator {
    using value_type = T;
    static constexpr std::align_val_t alignment{max_lanes * sizeof(float)};

    aligned_allocator() = default;
    template <typename U>
    aligned_allocator(const aligned_allocator<U>&)
    {
    }

    T* allocate(size_t count)
    {
        return static_cast<T*>(operator new(count * sizeof(T), alignment));
    }
    void deallocate(T* memory, size_t) { operator delete(memory, alignment); }
    bool operator==(const aligned_allocator&) const { return true; }
    bool operator!=(const aligned_allocator&) const { return false; }
};

template <typename T>
using aligned_vector = std::vector<T, aligned_allocator<T>>;

/// A position in complex numbers whose real and imaginary parts lie in separate arrays.
struct split_ptr {
    float* re;
    float* im;

    split_ptr operator+(std::ptrdiff_t offset) const { return {re + offset, im + offset}; }
    cfloat get(std::ptrdiff_t i) const { return {re[i], im[i]}; }
    void set(std::ptrdiff_t i, cfloat value) const
    {
        re[i] = value.real();
        im[i] = value.imag();
    }
};

/// Rows of split complex numbers, zero at first. Each row is aligned and has a vector of slack
/// after it, so a loop may run in whole vectors from any start.
class planes
{
public:
    planes(size_t rows, size_t length)
        : d_pitch(round_up(length, max_lanes) + max_lanes), d_values(2 * rows * d_pitch)
    {
    }

    split_ptr operator[](size_t row)
    {
        float* re = d_values.data() + 2 * row * d_pitch;
        return {re, re + d_pitch};
    }

    /// Floats from one row to the next.
    size_t row_stride() const { return 2 * d_pitch; }

private:
    size_t d_pitch;
    aligned_vector<float> d_values;
};

} // namespace gr::chirpdft
