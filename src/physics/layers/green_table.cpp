#include "physics/layers/green_table.hpp"

#include <fmt/format.h>

#include "core/format.hpp"
#include "core/parallel.hpp"
#include "ninefold/errors.hpp"
#include "tuning/layer_model.hpp"

namespace ninefold {

using namespace layered;

GreenTable::Ladder::Ladder(const Strata& strata, int index, double most_k, double step)
    : stratum(strata[index]) {
  if (stratum.is_flat()) return;
  const double height_m = stratum.high - stratum.low;
  const Regions& regions = strata.regions();
  const double least_m =
      std::min({height_m / 2, strata.most_radius_m, first_echo_m(regions, stratum, stratum)});
  // The images leave log(R + depth) of the kernels between charges and upright currents, which no
  // polynomial follows up to an interface. Its error falls only as a low power of the last spacing,
  // so that must fall faster than the step.
  const auto finest_at = [&](double to_interface_m) {
    return std::min(tuning::finest_height * least_m,
                    tuning::interface_height * square(step) * least_m + to_interface_m);
  };
  const auto& [low, high, permittivity] = regions[stratum.region];
  const bool is_grounded = regions.has_ground && stratum.region == 0;
  finest_m = {finest_at(is_grounded ? Bounds::infinity : stratum.low - low),
              finest_at(high - stratum.high)};
  per_m = std::max(most_k, 0.5 / strata.most_radius_m);
  nodes = std::max(Stencil::most, static_cast<int>(steps_to(stratum.high) / step) + 2);
  scale_ = (nodes - 1) / steps_to(stratum.high);
}

double GreenTable::Ladder::steps_to(double z) const {
  const double above = z - stratum.low, below = stratum.high - z;
  return per_m * above + tuning::heights_per_log * std::log((1 + above / finest_m[0]) *
                                                            (1 + above / (finest_m[1] + below)));
}

Stencil GreenTable::Ladder::at(double z) const {
  if (nodes == 1) return {};
  return Stencil::at(scale_ * steps_to(std::clamp(z, stratum.low, stratum.high)), nodes);
}

Heights GreenTable::Ladder::heights() const {
  return {stratum.region, heights_at_steps(stratum.low, stratum.high, nodes,
                                           [&](double z) { return scale_ * steps_to(z); })};
}

GreenTable::GreenTable(const Strata& strata, int field, int source, double k, double accuracy)
    : most_k_(k * strata.regions().most_index),
      step_(std::min(std::pow(std::max(accuracy, tuning::least_table_accuracy) / 0.005, 1.0 / 6),
                     tuning::longest_step)),
      field_(strata, field, most_k_, step_),
      source_(strata, source, most_k_, step_) {
  const Regions& regions = strata.regions();
  echo_m_ = first_echo_m(regions, strata[field], strata[source]);
  images_ = near_images(regions, strata[field], strata[source], k,
                        tuning::image_depth * strata.most_radius_m);
  for (const Ladder* ladder : {&field_, &source_}) {
    const std::vector<double> z = ladder->heights().z;
    for (std::size_t i = 1; i < z.size(); ++i)
      whole_from_m_ =
          std::max(whole_from_m_, tuning::whole_from_spacings * (z[i] - z[i - 1]) / step_);
  }
  rest_to_m_ = whole_from_m_ + tuning::rest_radii * strata.most_radius_m;
  const double least_m = std::min(0.1 * strata.least_radius_m, 1e-3 * strata.most_radius_m);
  scale_ = {1 / least_m, tuning::nodes_per_log / step_, most_k_ / step_ * least_m};

  const double bytes =
      sizeof(Kernels) * scale_.position(strata.span_m) * field_.nodes * source_.nodes;
  if (bytes > tuning::most_table_bytes) {
    throw InputError(
        "",
        fmt::format("the layered Green function would take a table of {}, and the limit is {}: "
                    "upright metal is too many wavelengths high for arrays so far across. Loosen "
                    "the tolerance, or use fewer cells.",
                    format_bytes(bytes), format_bytes(tuning::most_table_bytes)));
  }
}

std::vector<GreenTable> GreenTable::all_of(const Strata& strata, double k, double accuracy) {
  std::vector<GreenTable> tables;
  std::vector<HeightPair> heights;
  for (int field = 0; field < strata.size(); ++field) {
    for (int source = 0; source <= field; ++source) {
      tables.push_back({strata, field, source, k, accuracy});
      heights.push_back({tables.back().field_.heights(), tables.back().source_.heights()});
    }
  }
  // All have the same distances, and so share their Bessel functions.
  const std::vector<double> distances = tables.front().scale_.nodes_to(strata.span_m);
  std::vector<Matrix> values = sommerfeld_integrals(
      strata.regions(), k, heights, distances,
      std::max(tuning::integral_accuracy * accuracy, tuning::least_table_accuracy));
  for (std::size_t i = 0; i < tables.size(); ++i) {
    tables[i].parts_[whole] = std::move(values[i]);
    tables[i].subtract_images(k, distances);
  }
  return tables;
}

void GreenTable::subtract_images(double k, std::span<const double> distances) {
  const Index count = std::min(std::ssize(distances),
                               static_cast<Index>(scale_.position(rest_to_m_)) + Stencil::most + 1);
  parts_[rest] = Matrix(parts_[whole].view().columns(0, count));
  const Heights field = field_.heights(), source = source_.heights();
  parallel_for(count, [&](Index node) {
    Complex* kernels = parts_[rest].column(node);
    for (const double z : field.z) {
      for (const double from : source.z) {
        for (const Image& image : images_) {
          const double r = norm({distances[node], 0, z - image.of({0, 0, from}).z});
          const Complex green = std::polar(1 / (4 * pi * r), -image.k * r);
          kernels[level] -= image.current * green;
          kernels[upright] -= image.current * image.mirror * green;
          kernels[charges] += image.charge / (k * k) * green;
        }
        kernels += kernel_count;
      }
    }
  });
}

}  // namespace ninefold
