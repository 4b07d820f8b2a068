#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <vector>

#include "radclosure/error.h"

namespace radclosure::test {

inline testing::AssertionResult mentions(const std::string& text,
                                         const std::vector<std::string>& phrases) {
  for (const std::string& phrase : phrases) {
    if (text.find(phrase) != std::string::npos) continue;
    return testing::AssertionFailure() << "\"" << phrase << "\" is not in: " << text;
  }
  return testing::AssertionSuccess();
}

/// `call` throws an Error with this code, whose message has all the phrases.
inline testing::AssertionResult fails(const std::function<void()>& call, ErrorCode code,
                                      const std::vector<std::string>& phrases) {
  try {
    call();
  } catch (const Error& error) {
    if (error.code() == code) return mentions(error.what(), phrases);
    return testing::AssertionFailure()
           << "the code is " << static_cast<int>(error.code()) << ": " << error.what();
  }
  return testing::AssertionFailure() << "there was no error";
}

inline testing::AssertionResult is_refused(const std::function<void()>& call,
                                           const std::vector<std::string>& phrases) {
  return fails(call, ErrorCode::kInvalidArgument, phrases);
}

}  // namespace radclosure::test
