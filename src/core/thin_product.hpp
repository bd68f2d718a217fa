#pragma once

#include "core/matrix.hpp"

namespace ninefold {

/// The longest complex column of `a` for which `multiply_thin` is quicker than BLAS; a real one may
/// be half as long. Zero on a processor without vectors, where it must not be called.
[[nodiscard]] Index thin_column_bytes();

/// c = alpha a op(b) + beta c on one thread, where `a` has few rows; op is not the adjoint. BLAS
/// would first copy all of b, which then takes as long as the arithmetic. This reads it in place.
template <class T>
void multiply_thin(double alpha, In<T> a, In<T> b, Op op_b, double beta, View<T> c);

}  // namespace ninefold
