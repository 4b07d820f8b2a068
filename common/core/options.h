#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "radclosure/evaluator.h"

namespace radclosure {

/// A request's options, checked against those that their owner declares: a closure, or an opacity
/// process. It refers to its arguments, which must outlive it.
class Options {
 public:
  using Given = decltype(Method::options);

  /// Refuses an unknown option, and a value that is not among the choices or not a number.
  Options(std::string_view kind, std::string_view owner, const Given& given,
          const std::vector<OptionInfo>& declared);

  std::string_view owner() const { return owner_; }
  bool is_given(const std::string& name) const { return given_.contains(name); }
  /// The value given, or else the default.
  const std::string& text(std::string_view name) const;
  double number(std::string_view name) const;

 private:
  std::string_view owner_;
  const Given& given_;
  const std::vector<OptionInfo>& declared_;
};

}  // namespace radclosure
