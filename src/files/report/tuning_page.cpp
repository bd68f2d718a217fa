#include "files/report/tuning_page.hpp"

#include <nlohmann/json.hpp>

#include "files/report/page.hpp"

namespace ninefold {

void write_tuning_page(const std::filesystem::path& file, const std::string& case_name,
                       const TuningRequest& request, std::span<const Trial> trials,
                       std::size_t best) {
  using Json = nlohmann::json;
  Json data{{"case", case_name},
            {"best", best},
            {"is_sweep", request.is_sweep},
            {"match_db", request.match_db},
            {"axial_ratio_db", request.axial_ratio_db.value_or(undefined)}};
  for (const TuningRequest::Parameter& parameter : request.parameters)
    data["names"].push_back(parameter.name);
  for (const Trial& trial : trials) {
    data["trials"].push_back(Json{{"values", trial.values},
                                  {"folder", trial.folder},
                                  {"frequencies", trial.frequencies_hz},
                                  {"reflections", trial.reflections},
                                  {"cross_ratios", trial.cross_ratios},
                                  {"match_db", trial.match_db()},
                                  {"axial_ratio_db", trial.axial_ratio_db()}});
  }
  write_overlay_page(file, data.dump(-1, ' ', false, Json::error_handler_t::replace));
}

}  // namespace ninefold
