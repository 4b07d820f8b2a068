#include "client/tools/bench/compare.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <optional>

#include "client/tools/bench/problems.h"
#include "radclosure/embedded.h"

namespace radclosure::bench {
namespace {

using Line = std::vector<std::string>;
// ‖ΔP‖/E for each cell, or none where the closure fell back on another.
using Errors = std::vector<std::optional<double>>;

struct Entry {
  std::string label;
  Method method;
};

Entry entry(const std::string& closure, std::map<std::string, std::string> options = {}) {
  std::string label = closure;
  for (const auto& [name, value] : options) label += fmt::format(" --{} {}", name, value);
  options["units"] = "natural";
  return {"`" + label + "`", {closure, options}};
}

// One method on one problem.
class Run {
 public:
  Run(const Evaluator& evaluator, const Method& method, const Problem& problem,
      const std::vector<std::string>& wanted)
      : evaluator_(evaluator),
        method_(method),
        problem_(problem),
        statuses_(problem.cells()),
        batch_(problem.cells()) {
    const Plan plan = evaluator.plan(method, wanted);
    for (const ColumnInfo& column : plan.inputs) {
      if (const auto values = problem.inputs.find(column.name); values != problem.inputs.end()) {
        batch_.input(column.name, values->second);
      } else if (column.name == "T" || column.name == "chi_s") {
        batch_.constant(column.name, column.name == "T" ? 1 : 0);
      } else if (!column.default_value) {
        possible_ = false;
      }
    }
    for (const ColumnInfo& column : plan.outputs) {
      batch_.output(column.name, outputs_[column.name] = std::vector<double>(problem.cells()));
    }
    batch_.status(statuses_);
  }

  // False if the problem lacks an input that the closure needs.
  bool is_possible() const { return possible_; }

  Errors errors() {
    evaluator_.evaluate(method_, batch_);
    Errors errors(problem_.cells());
    for (std::size_t i = 0; i < errors.size(); ++i) {
      double sum = 0;
      for (const auto& [name, exact] : problem_.pressure) {
        double error = -exact[i];
        for (const auto& [output, values] : outputs_)
          error += output.ends_with(name) ? values[i] : 0;
        sum += (name[1] == name[2] ? 1 : 2) * error * error;
      }
      if ((statuses_[i] & (kFallback | kInvalid)) == 0)
        errors[i] = std::sqrt(sum) / problem_.inputs.at("E")[i];
    }
    return errors;
  }

  // The best of a few rounds.
  double nanoseconds_per_cell() const {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point stop = Clock::now() + problem_.cells() * std::chrono::microseconds(200);
    std::chrono::duration<double, std::nano> best = std::chrono::hours(1);
    for (int round = 0; round < 2 || Clock::now() < stop; ++round) {
      const Clock::time_point start = Clock::now();
      evaluator_.evaluate(method_, batch_);
      best = std::min<decltype(best)>(best, Clock::now() - start);
    }
    return best.count() / static_cast<double>(problem_.cells());
  }

 private:
  const Evaluator& evaluator_;
  const Method& method_;
  const Problem& problem_;
  std::map<std::string, std::vector<double>> outputs_;
  std::vector<Status> statuses_;
  Batch batch_;
  bool possible_ = true;
};

std::string two_digits(double value) {
  const int decimals = 1 - static_cast<int>(std::floor(std::log10(value)));
  if (decimals > 6) return fmt::format("{:.0e}", value);
  const double unit = std::pow(10, -decimals);
  return fmt::format("{:.{}f}", std::round(value / unit) * unit, std::max(decimals, 0));
}

std::string percent(std::size_t part, std::size_t whole) {
  return fmt::format("{:.0f}%", 100.0 * static_cast<double>(part) / static_cast<double>(whole));
}

std::string summary(const Errors& errors) {
  std::vector<double> solved;
  for (const std::optional<double>& error : errors) {
    if (error) solved.push_back(std::max(*error, 1e-16));
  }
  if (solved.empty()) return "no root";
  std::sort(solved.begin(), solved.end());
  const std::string median = two_digits(solved[solved.size() / 2]);
  const std::string missing = percent(errors.size() - solved.size(), errors.size());
  return missing == "0%" ? median : fmt::format("{} ({})", median, missing);
}

void print_line(const Line& line) { fmt::print("| {} |\n", fmt::join(line, " | ")); }

void print_head(const std::string& title, const Line& line) {
  fmt::print("\n{}\n\n", title);
  print_line(line);
  print_line(Line(line.size(), "---"));
}

Line head_for(const std::string& first, const std::vector<Problem>& problems) {
  Line line = {first};
  for (const Problem& problem : problems) line.push_back(problem.name);
  return line;
}

void print_errors(const Evaluator& evaluator, const std::string& title,
                  const std::vector<Entry>& entries, const std::vector<Problem>& problems) {
  print_head(title, head_for("closure", problems));
  for (const auto& [label, method] : entries) {
    Line line = {label};
    for (const Problem& problem : problems) {
      Run run(evaluator, method, problem, {"flux"});
      line.push_back(run.is_possible() ? summary(run.errors()) : "");
    }
    print_line(line);
  }
}

// Of the fields for which all three frames have a solution.
std::string share_won_by_third_frame(const Evaluator& evaluator, const std::string& scale,
                                     const Problem& problem) {
  std::vector<Errors> errors;
  for (const char* frame : {"eckart", "landau", "third"}) {
    const Method method = entry("grad14", {{"frame", frame}, {"scale", scale}}).method;
    errors.push_back(Run(evaluator, method, problem, {"flux"}).errors());
  }
  std::size_t compared = 0;
  std::size_t won = 0;
  for (std::size_t i = 0; i < problem.cells(); ++i) {
    if (!errors[0][i] || !errors[1][i] || !errors[2][i]) continue;
    ++compared;
    won += errors[2][i] < std::min(errors[0][i], errors[1][i]) ? 1 : 0;
  }
  return compared == 0 ? "" : percent(won, compared);
}

void print_frames(const Evaluator& evaluator, const std::vector<Problem>& problems) {
  std::vector<Entry> entries;
  for (const char* scale : {"spectral", "number"}) {
    for (const char* frame : {"lab", "eckart", "landau", "third"}) {
      entries.push_back({fmt::format("`{}`, `{}`", scale, frame),
                         entry("grad14", {{"frame", frame}, {"scale", scale}}).method});
    }
  }
  print_errors(evaluator, "The same for the 14-field ansatz, by scale and frame.", entries,
               problems);
  print_head("How often the third frame beats both other covariant frames.",
             head_for("scale", problems));
  for (const char* scale : {"spectral", "number"}) {
    Line line = {fmt::format("`{}`", scale)};
    for (const Problem& problem : problems)
      line.push_back(share_won_by_third_frame(evaluator, scale, problem));
    print_line(line);
  }
}

void print_costs(const Evaluator& evaluator, const std::vector<Entry>& entries,
                 const Problem& usual, const Problem& with_gradients) {
  const Line groups = {"flux", "extinction", "bounds", "jacobian", "speeds"};
  Line head = groups;
  head.insert(head.begin(), "closure");
  print_head("Nanoseconds per cell on one core, for the fluxes alone and with each other group.",
             head);
  for (const auto& [label, method] : entries) {
    const bool diffusion = !Run(evaluator, method, usual, {"flux"}).is_possible();
    Line line = {label};
    for (const std::string& group : groups) {
      const bool offered = !diffusion || group == "flux" || group == "extinction";
      line.push_back(offered ? two_digits(Run(evaluator, method, diffusion ? with_gradients : usual,
                                              {"flux", group})
                                              .nanoseconds_per_cell())
                             : "");
    }
    print_line(line);
  }
}

}  // namespace

void compare(std::size_t cells) {
  const auto evaluator = open_embedded();
  const std::vector<Problem> problems = exact_problems(cells);
  std::vector<Entry> entries;
  for (const ClosureInfo& closure : evaluator->describe().closures)
    entries.push_back(entry(closure.name));
  entries.insert(entries.begin() + 1, entry("grad14", {{"scale", "grey"}}));
  std::vector<Entry> with_sets = entries;
  with_sets.insert(with_sets.begin() + 1, entry("grad14", {{"sets", "star,bath"}}));
  print_errors(
      *evaluator,
      fmt::format("The median of |ΔP|/E over {} fields, and the share with no root.", cells),
      with_sets, problems);
  print_frames(*evaluator, problems);
  entries[1] = entry("grad14", {{"frame", "landau"}});
  entries.insert(entries.begin() + 1, entry("grad14", {{"solver", "general"}}));
  print_costs(*evaluator, entries, problems[1], problems.back());
}

}  // namespace radclosure::bench
