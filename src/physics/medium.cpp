#include "physics/medium.hpp"

#include "physics/block_integrator.hpp"
#include "physics/bodies/body_integrator.hpp"
#include "physics/layers/layered_integrator.hpp"
#include "physics/reception.hpp"

namespace ninefold {
namespace {

/// Free space or a ground, with layers, bodies or neither.
struct Stratified final : Medium {
  Stack stack;
  double frequency_hz;
  Stratified(Stack own, double hertz) : stack(std::move(own)), frequency_hz(hertz) {}

  [[nodiscard]] std::unique_ptr<BlockSource> impedance_blocks(const Structure& structure,
                                                              double accuracy) const override {
    if (!stack.layers.empty()) return layered_blocks(structure, frequency_hz, accuracy);
    if (!stack.bodies.empty()) return body_blocks(structure, frequency_hz, accuracy);
    return std::make_unique<BlockIntegrator>(structure, frequency_hz, accuracy);
  }
  [[nodiscard]] Reception reception(const Component& component) const override {
    return ComponentReception(component, stack, wavenumber(frequency_hz));
  }
};

}  // namespace

std::unique_ptr<Medium> medium_at(const Stack& stack, double frequency_hz) {
  return std::make_unique<Stratified>(stack, frequency_hz);
}

}  // namespace ninefold
