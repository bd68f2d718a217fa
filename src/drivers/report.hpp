#pragma once

#include <string>

#include "files/results/results.hpp"

namespace ninefold {

/// The request that the results answer, with the frequencies of their run.
[[nodiscard]] Request stored_request(const Results& results);

/// With the shares of its polarized beams from the results, which must outlive it.
[[nodiscard]] Request with_polarizations(Request request, const Results& results,
                                         double spare_bytes);

/// What the report of some results plots, for `write_report_page`. It comes from results.h5 alone,
/// so a later report equals that of the run.
[[nodiscard]] std::string report_plots(const Results& results, double spare_bytes,
                                       Observer& observer);

/// Writes report.html beside the results.h5 of a finished run, and returns its path. `results` is
/// that file or its folder. Throws InputError if it is missing, damaged or from a later format.
std::filesystem::path write_report(const std::filesystem::path& results, Observer& observer);

}  // namespace ninefold
