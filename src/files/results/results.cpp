#include "files/results/results.hpp"

#include <fmt/format.h>

#include "core/atomic_file.hpp"
#include "core/parallel.hpp"
#include "files/results/stored_structure.hpp"
#include "ninefold/errors.hpp"
#include "ninefold/version.hpp"

namespace ninefold {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view format_name = "ninefold results";

void store_input(const h5::Group& group, const StoredInput& input) {
  group.put_texts("name", {input.name});
  group.put("text", std::vector(input.text.begin(), input.text.end()));
  const h5::Group files = group.add_group("files");
  std::vector<std::string> names;
  for (const auto& [name, bytes] : input.files) {
    files.put(std::to_string(names.size()), std::vector(bytes.begin(), bytes.end()));
    names.push_back(name);
  }
  group.put_texts("file_names", names);
}

StoredInput load_input(const h5::Group& group) {
  const auto bytes = [&](const std::string& name) {
    const auto letters = group.get<char>(name);
    return std::string(letters.begin(), letters.end());
  };
  StoredInput input{group.get_texts("name", 1)[0], bytes("text")};
  const std::vector<std::string> names = group.get_texts("file_names");
  for (std::size_t i = 0; i < names.size(); ++i)
    input.files[names[i]] = bytes(fmt::format("files/{}", i));
  return input;
}

void store_angles(const h5::Group& group, const AngleGrid& angles) {
  group.put("theta_deg", angles.theta_deg);
  group.put("phi_deg", angles.phi_deg);
}

AngleGrid load_angles(const h5::Group& group) {
  return {group.get<double>("theta_deg"), group.get<double>("phi_deg")};
}

void store_convergence(const h5::Group& group, const MeshConvergence& mesh) {
  group.set_number("tolerance", mesh.tolerance);
  group.set_number("error_estimate", mesh.error_estimate);
  group.set_number("seconds", mesh.seconds);
  group.set_integer("chosen_pass", mesh.chosen + 1);
  std::vector<Index> triangles;
  std::vector<double> estimates, changes;
  for (const MeshPass& pass : mesh.passes) {
    triangles.push_back(pass.triangles);
    estimates.push_back(pass.error_estimate);
    changes.push_back(pass.change);
  }
  group.put("pass_triangles", triangles);
  group.put("pass_error_estimate", estimates);
  group.put("pass_change", changes);
}

MeshConvergence load_convergence(const h5::Group& group) {
  MeshConvergence mesh{.tolerance = group.number("tolerance"),
                       .error_estimate = group.number("error_estimate"),
                       .seconds = group.number("seconds")};
  const auto triangles = group.get<Index>("pass_triangles");
  mesh.chosen = group.integer("chosen_pass", 1, std::ssize(triangles)) - 1;
  const auto estimates = group.get<double>("pass_error_estimate", std::ssize(triangles));
  const auto changes = group.get<double>("pass_change", std::ssize(triangles));
  for (std::size_t i = 0; i < triangles.size(); ++i)
    mesh.passes.push_back(
        {.triangles = triangles[i], .error_estimate = estimates[i], .change = changes[i]});
  return mesh;
}

void store_run(const h5::Group& root, const RunRecord& run) {
  root.put_texts("array_names", run.array_names);
  root.put("frequency_hz", run.frequencies_hz);
  std::vector<char> solved(run.frequencies_hz.size());
  for (const Index frequency_index : run.solved) solved[frequency_index] = 1;
  root.put("solved", solved);
  root.set_number("tolerance", run.tolerance);
  root.set_text("default_drive", run.default_is_steered ? "steered" : "in_phase");
  if (run.sweep_tolerance) {
    root.set_number("sweep_tolerance", *run.sweep_tolerance);
    root.set_number("sweep_error_estimate", run.sweep_error_estimate);
  }
  if (run.mesh) store_convergence(root.add_group("mesh_convergence"), *run.mesh);
  root.put_texts("run_excitation_names", run.excitation_names);
  store_angles(root.add_group("monostatic"), run.monostatic);
}

RunRecord load_run(const h5::Group& root) {
  RunRecord run{.array_names = root.get_texts("array_names"),
                .excitation_names = root.get_texts("run_excitation_names"),
                .frequencies_hz = root.get<double>("frequency_hz"),
                .tolerance = root.number("tolerance"),
                .monostatic = load_angles(root.group("monostatic")),
                .default_is_steered =
                    root.number("format_version") == 1 || root.text("default_drive") == "steered"};
  const auto solved = root.get<char>("solved", std::ssize(run.frequencies_hz));
  for (Index frequency_index = 0; frequency_index < std::ssize(solved); ++frequency_index) {
    if (solved[frequency_index] != 0) run.solved.push_back(frequency_index);
  }
  root.require(!run.solved.empty(), "solved");
  if (root.has_attribute("sweep_tolerance")) {
    run.sweep_tolerance = root.number("sweep_tolerance");
    run.sweep_error_estimate = root.number("sweep_error_estimate");
  }
  if (root.has("mesh_convergence")) run.mesh = load_convergence(root.group("mesh_convergence"));
  return run;
}

void store_request(const h5::Group& root, const Request& request) {
  std::vector<std::string> names;
  std::vector<int> is_plane_wave;
  for (const Excitation& excitation : request.excitations) {
    names.push_back(excitation.name);
    is_plane_wave.push_back(excitation.is_plane_wave() ? 1 : 0);
  }
  const h5::Group excitations = root.add_group("excitations");
  excitations.put_texts("name", names);
  excitations.put("is_plane_wave", is_plane_wave);

  const h5::Group far_field = root.add_group("far_field");
  store_angles(far_field, request.far_field.angles);
  far_field.put("u", request.far_field.uv.u);
  far_field.put("v", request.far_field.uv.v);
  far_field.set_number("co_polar_deg", request.far_field.co_polar_deg);

  const h5::Group scans = root.add_group("scans");
  names.clear();
  for (const Scan& scan : request.scans) {
    store_angles(scans.add_group(std::to_string(names.size())), scan.angles);
    names.push_back(scan.name);
  }
  scans.put_texts("name", names);

  if (request.near_fields.empty()) return;
  const h5::Group near = root.add_group("near_fields");
  names.clear();
  for (const FieldPoints& field : request.near_fields) {
    std::vector<double> coordinates;
    for (const auto [x, y, z] : field.points) coordinates.insert(coordinates.end(), {x, y, z});
    const h5::Group own = near.add_group(std::to_string(names.size()));
    own.put("points_m", coordinates, 3);
    own.put("counts", std::vector(field.counts.begin(), field.counts.end()));
    names.push_back(field.name);
  }
  near.put_texts("name", names);
}

RequestRecord load_request(const h5::Group& root) {
  const h5::Group far_field = root.group("far_field");
  RequestRecord request{.excitation_names = root.get_texts("excitations/name"),
                        .angles = load_angles(far_field),
                        .uv = {far_field.get<double>("u"), far_field.get<double>("v")},
                        .co_polar_deg = far_field.number("co_polar_deg"),
                        .scan_names = root.get_texts("scans/name")};
  root.require(request.angles.size() > 0, "far_field");
  request.is_plane_wave =
      root.get<int>("excitations/is_plane_wave", std::ssize(request.excitation_names));
  for (std::size_t scan = 0; scan < request.scan_names.size(); ++scan) {
    request.scan_angles.push_back(load_angles(root.group(fmt::format("scans/{}", scan))));
  }
  return request;
}

h5::Group open_results(const fs::path& file) {
  if (std::error_code error; !fs::is_regular_file(file, error)) {
    throw InputError(file.string(),
                     "there is no such file. Name the folder of a run that has ended.");
  }
  h5::Group root = h5::Group::open(file);
  const Index format = root.integer("format_version", 1, Index{1} << 53);
  if (format > results_format_version) {
    throw InputError(file.string(),
                     fmt::format("the file is from a newer ninefold: it has format version {}, and "
                                 "this release reads up to {}. Update ninefold.",
                                 format, results_format_version));
  }
  root.require(root.text("format") == format_name, "format");
  return root;
}

fs::path results_file(const fs::path& path) {
  std::error_code error;
  return fs::is_regular_file(path, error) ? path : path / results_file_name;
}

}  // namespace

Results::Results(const fs::path& path)
    : path_(results_file(path)),
      root_(open_results(path_)),
      run_(load_run(root_)),
      request_(load_request(root_)),
      structure_(load_structure(root_, std::ssize(run_.array_names))) {}

StoredInput Results::case_input() const { return load_input(root_.group("case")); }

StoredInput Results::post_input() const { return load_input(root_.group("post_input")); }

Matrix Results::network(Index frequency_index, const std::string& name) const {
  const Index ports = std::ssize(structure_.ports);
  const Matrix rows = root_.dataset(name, std::ssize(run_.frequencies_hz), ports * ports)
                          .read_as_columns(frequency_index, 1);
  return transposed(ConstMatrixView{rows.data(), ports, ports, ports});
}

StoredSolution Results::solution(Index frequency_index) const {
  return {root_.group(fmt::format("solutions/{}", frequency_index)), structure_};
}

StoredAnalysis Results::analysis(Index frequency_index) const {
  if (is_infinite()) {
    throw InputError(path_.string(),
                     "this array is infinite, so it has no far field of its own. Its element "
                     "patterns and Floquet modes are with its scans.");
  }
  return StoredAnalysis(root_.group(fmt::format("analyses/{}", frequency_index)));
}

ResultsWriter::ResultsWriter(const fs::path& file, const StoredInput& case_input,
                             const Structure& structure, const RunRecord& run,
                             const Request& request)
    : file_(file), root_(h5::Group::create(file)) {
  root_.set_text("format", std::string(format_name));
  root_.set_integer("format_version", results_format_version);
  root_.set_text("ninefold_version", std::string(version()));
  store_structure(root_, structure);
  store_run(root_, run);
  store_request(root_, request);
  const Index ports = std::ssize(structure.ports);
  for (const auto& [name, wanted] :
       {std::pair("s", true), {"z", request.z_matrix}, {"y", request.y_matrix}}) {
    if (wanted)
      (void)root_.add(name, h5::Type::complex128, {std::ssize(run.frequencies_hz), ports, ports});
  }
  (void)root_.add_group("analyses");
  store_input(root_.add_group("case"), case_input);
}

void ResultsWriter::add_post(const StoredInput& input, const Results& source) const {
  store_input(root_.add_group("post_input"), input);
  root_.copy(source.root_.group("solutions"), "solutions");
}

void ResultsWriter::add_network(Index frequency_index, const std::string& name,
                                const Matrix& matrix) const {
  const Matrix by_rows = transposed(matrix.view());
  root_.dataset(name).write(frequency_index, {by_rows.data(), 1, by_rows.size(), 1});
}

void ResultsWriter::add_solution(Index frequency_index, const h5::Group& checkpoint) const {
  if (!root_.has("solutions")) (void)root_.add_group("solutions");
  root_.copy(checkpoint, fmt::format("solutions/{}", frequency_index));
}

void ResultsWriter::start_flush() {
  flushed_ = std::async(thread_count() > 1 ? std::launch::async : std::launch::deferred,
                        flush_to_disk, file_);
}

void ResultsWriter::finish(const std::vector<std::string>& warnings) {
  if (flushed_.valid()) flushed_.get();
  root_.put_texts("warnings", warnings);
  root_.close();
}

}  // namespace ninefold
