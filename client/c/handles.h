// What the C interface's handles hold, and how its functions turn exceptions into codes.
#pragma once

#include <radclosure.h>

#include <future>
#include <memory>
#include <new>
#include <string>

#include "common/core/refuse.h"
#include "radclosure/radclosure.h"

namespace radclosure::c {

/// The first failure of an object's setters.
struct Spoilable {
  int code = RADCLOSURE_OK;
  std::string cause = {};
};

template <class Work>
int guarded(const Work& work) noexcept {
  try {
    work();
    return RADCLOSURE_OK;
  } catch (const Error& error) {
    radclosure_set_last_error(error.what());
    return static_cast<int>(error.code());
  } catch (const std::bad_alloc&) {
    radclosure_set_last_error("out of memory");
    return RADCLOSURE_RESOURCE_EXHAUSTED;
  } catch (const std::exception& error) {
    radclosure_set_last_error(error.what());
    return RADCLOSURE_INTERNAL;
  }
}

template <class T>
T* not_null(T* pointer, const char* what) {
  if (pointer == nullptr) refuse("{} is a null pointer", what);
  return pointer;
}

/// Runs a setter.
template <class Object, class Work>
int changing(Object* object, const Work& work) noexcept {
  const int code = guarded([&] { work(*not_null(object, "the handle")); });
  if (code != RADCLOSURE_OK && object != nullptr && object->code == RADCLOSURE_OK) {
    object->code = code;
    guarded([&] { object->cause = radclosure_last_error(); });
  }
  return code;
}

/// The object, unless a setter has failed.
template <class Object>
const Object& unspoilt(const Object* object, const char* what) {
  if (not_null(object, what)->code == RADCLOSURE_OK) return *object;
  throw Error(static_cast<ErrorCode>(object->code), object->cause);
}

}  // namespace radclosure::c

struct radclosure_options : radclosure::c::Spoilable {
  radclosure::ConnectOptions options;
};

struct radclosure_evaluator {
  std::shared_ptr<const radclosure::Evaluator> evaluator;
};

struct radclosure_region {
  std::unique_ptr<radclosure::Region> region;
};

struct radclosure_batch : radclosure::c::Spoilable {
  explicit radclosure_batch(std::size_t cells) : views(cells) {}

  radclosure::Method method;
  radclosure::Batch views;
  /// Where the next search for a name starts, since codes set their columns in the same order.
  std::size_t next_input = 0, next_output = 0;
};

struct radclosure_call {
  std::shared_ptr<const radclosure::Evaluator> evaluator;
  std::future<radclosure::Summary> result;
};
