#pragma once

#include "lattice/matched_templates.hpp"
#include "ninefold/observer.hpp"

namespace ninefold {

[[nodiscard]] bool has_finite_gap(const Model& model);

/// Settles the line and the length of every finite gap on its metal, and cuts the templates round
/// it. Throws InputError for a gap that lies on no metal.
[[nodiscard]] MatchedTemplates fit_gaps(const Model& model, Observer& observer);

}  // namespace ninefold
