#include "physics/medium.hpp"

#include "physics/block_integrator.hpp"
#include "physics/layers/layered_integrator.hpp"
#include "physics/reception.hpp"

namespace ninefold {
namespace {

/// Free space, or the half of it above a ground.
struct Air final : Medium {
  Stack stack;
  double frequency_hz;
  Air(Stack own, double hertz) : stack(std::move(own)), frequency_hz(hertz) {}

  [[nodiscard]] std::unique_ptr<BlockSource> impedance_blocks(const Structure& structure,
                                                              double accuracy) const override {
    return std::make_unique<BlockIntegrator>(structure, frequency_hz, accuracy);
  }
  [[nodiscard]] Reception reception(const Component& component) const override {
    return ComponentReception(component, stack, wavenumber(frequency_hz));
  }
};

struct Layered final : Medium {
  Air waves;  ///< which are those of any stack
  Layered(Stack stack, double hertz) : waves(std::move(stack), hertz) {}

  [[nodiscard]] std::unique_ptr<BlockSource> impedance_blocks(const Structure& structure,
                                                              double accuracy) const override {
    return layered_blocks(structure, waves.frequency_hz, accuracy);
  }
  [[nodiscard]] Reception reception(const Component& component) const override {
    return waves.reception(component);
  }
};

}  // namespace

std::unique_ptr<Medium> medium_at(const Stack& stack, double frequency_hz) {
  if (stack.layers.empty()) return std::make_unique<Air>(stack, frequency_hz);
  return std::make_unique<Layered>(stack, frequency_hz);
}

}  // namespace ninefold
