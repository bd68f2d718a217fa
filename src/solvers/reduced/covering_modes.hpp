#pragma once

#include "core/matrix.hpp"

namespace ninefold {

/// Few orthonormal columns q, the strongest first, such that samples - samples q q^T has a norm of
/// at most `bound` in every `group` consecutive rows. They are not the least-squares choice, which
/// would neglect a rare kind of group such as a corner cell. Where the samples are too few to stand
/// for others like them, the columns are a full set.
[[nodiscard]] RealMatrix covering_modes(const RealMatrix& samples, Index group, double bound);

}  // namespace ninefold
