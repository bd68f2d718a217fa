#include "drivers/analyses.hpp"

#include <string>
#include <string_view>

namespace ninefold {
namespace {

constexpr std::string_view whole_phase = "Far fields";

/// For one of several steps: whatever its own phases do, the whole stands at `done`.
class StepObserver : public Observer {
 public:
  StepObserver(Observer& next, double done) : next_(&next), done_(done) {}

  void note(std::string_view text) override { next_->note(text); }
  void warning(std::string_view text) override { next_->warning(text); }
  void progress(std::string_view /*phase*/, double /*fraction*/) override {
    next_->progress(whole_phase, done_);
  }

 private:
  Observer* next_;
  double done_;
};

}  // namespace

void analyse_places(std::span<const Index> places,
                    const std::function<StoredSolution(Index place)>& solution_at,
                    const AnalysisTask& task, const h5::Group& target, Observer& observer) {
  const Index count = std::ssize(places);
  for (Index i = 0; i < count; ++i) {
    StepObserver step(observer, static_cast<double>(i) / static_cast<double>(count));
    analyse(solution_at(places[i]), task, target.add_group(std::to_string(places[i])),
            count == 1 ? observer : step);
  }
  if (count > 1) observer.progress(whole_phase, 1);
}

}  // namespace ninefold
