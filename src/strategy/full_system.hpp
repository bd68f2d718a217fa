#pragma once

#include "core/machine.hpp"
#include "strategy/strategy.hpp"

namespace ninefold {

/// The equations with every unknown. They are quickly filled, so their memory can be lent out.
class FullSystem {
 public:
  /// Fills them. The strategy must outlive this. See BlockStore for `known`.
  explicit FullSystem(const Strategy& strategy, const BlockStore* known = nullptr)
      : strategy_(strategy), system_(fill(known)) {}

  /// Fills them again if they were released.
  [[nodiscard]] System& get() { return system_ ? *system_ : system_.emplace(fill(nullptr)); }
  void release() {
    system_.reset();
    return_free_memory();
  }

 private:
  [[nodiscard]] System fill(const BlockStore* known) const {
    return fill_system(strategy_.structure, strategy_.frequency_hz, strategy_.settings,
                       strategy_.observer, known);
  }

  const Strategy& strategy_;
  std::optional<System> system_;
};

}  // namespace ninefold
