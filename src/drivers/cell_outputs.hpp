#pragma once

#include "analysis/twin.hpp"
#include "files/report/selection.hpp"

/// From results.h5 to the files of an infinite array, and of a finite one's twin.
namespace ninefold {

/// All CSV files of an infinite array. Says where its scans are blind.
void write_cell_tables(const Results& results, const Request& request,
                       const std::filesystem::path& folder, Observer& observer);

/// Whether the request's scans have a twin in the results.
[[nodiscard]] bool has_twin(const Results& results);
void write_twin_table(const Results& results, const Request& request,
                      const std::filesystem::path& folder);

/// For the report: of an infinite array, and of a twin.
[[nodiscard]] report::Json cell_plots(const Results& results, const Request& request,
                                      report::Selection& shown);
[[nodiscard]] report::Json twin_plots(const Results& results, const report::Selection& shown);

}  // namespace ninefold
