#pragma once

#include <cstddef>
#include <future>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "radclosure/batch.h"
#include "radclosure/description.h"
#include "radclosure/error.h"
#include "radclosure/region.h"
#include "radclosure/status.h"

namespace radclosure {

/// A closure and its options, spelled as on the command line: {"grad14", {{"units", "si"}}}.
struct Method {
  std::string closure = "grad14";
  std::map<std::string, std::string> options = {};

  bool operator==(const Method&) const = default;
};

/// What to do with a batch. One Method can serve all three.
enum class Operation {
  kEvaluate = 0,    ///< Close the fields: fluxes, wave speeds, extinction terms and the like.
  kRelax = 1,       ///< Take one implicit step of the exchange between radiation and gas.
  kInitialize = 2,  ///< Give the fields of a black body or of a beam. See also light.h.
};

/// The statuses of a whole batch, in brief.
struct Summary {
  std::size_t not_ok = 0;  ///< How many cells have a status other than kOk.
  Status seen = kOk;       ///< Every bit that some cell has.
};

/// Evaluates closures, in this process or on a server. Any number of threads may call one
/// Evaluator at once. Every function throws Error if the call fails as a whole.
/// The library implements this interface, and may add functions to it.
class Evaluator {
 public:
  Evaluator() = default;
  Evaluator(const Evaluator&) = delete;
  Evaluator& operator=(const Evaluator&) = delete;
  virtual ~Evaluator() = default;

  /// Fills the batch's outputs. After ErrorCode::kInvalidArgument they are untouched. After
  /// another Error from a server, the cells that are not valid have the status kUnanswered.
  virtual Summary run(Operation operation, const Method& method, const Batch& batch) const = 0;

  Summary evaluate(const Method& method, const Batch& batch) const {
    return run(Operation::kEvaluate, method, batch);
  }
  Summary relax(const Method& method, const Batch& batch) const {
    return run(Operation::kRelax, method, batch);
  }
  Summary initialize(const Method& method, const Batch& batch) const {
    return run(Operation::kInitialize, method, batch);
  }

  /// Starts run() on a thread of its own, so that the caller can work meanwhile. The evaluator and
  /// the arrays must last, and the arrays be left alone, until the future's get() has returned.
  /// That throws what run() would. A future that is destroyed waits for its call.
  [[nodiscard]] std::future<Summary> start(Operation operation, Method method, Batch batch) const;

  /// The columns that an operation reads and writes for `wanted`, a list of outputs or groups.
  virtual Plan plan(Operation operation, const Method& method,
                    const std::vector<std::string>& wanted) const = 0;
  Plan plan(const Method& method, const std::vector<std::string>& wanted) const {
    return plan(Operation::kEvaluate, method, wanted);
  }

  /// The closures, with their columns, units and options.
  virtual Description describe() const = 0;

  /// Memory that a server on a unix socket shares, so that arrays in it are never copied. With any
  /// other evaluator it is ordinary memory. Throws std::bad_alloc if there is none.
  virtual std::unique_ptr<Region> allocate(std::size_t bytes) const;
};

/// This library's version, as "major.minor.patch".
const char* version();

}  // namespace radclosure
