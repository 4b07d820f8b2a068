#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "client/c/description_json.h"
#include "client/c/handles.h"
#include "common/core/refuse.h"
#include "common/core/text.h"

using radclosure::Operation;
using radclosure::c::guarded;
using radclosure::c::not_null;
using radclosure::c::unspoilt;

namespace {

// Of fixed size, so that reporting a failure cannot fail.
thread_local std::array<char, 4096> last_error = {};

const radclosure::Evaluator& inside(const radclosure_evaluator* evaluator) {
  return *not_null(evaluator, "the evaluator")->evaluator;
}

radclosure::Plan plan_for(const radclosure_evaluator* evaluator, int operation,
                          const radclosure_batch* batch, const char* wanted) {
  std::vector<std::string> names;
  for (const std::string_view name : radclosure::split(not_null(wanted, "wanted"), ',')) {
    if (!name.empty()) names.emplace_back(name);
  }
  return inside(evaluator).plan(static_cast<Operation>(operation),
                                unspoilt(batch, "the batch").method, names);
}

template <class Make>
int give_text(char** place, const Make& make) {
  return guarded([&] {
    *not_null(place, "the place for the text") = nullptr;
    *place = strdup(make().c_str());
    if (*place == nullptr) throw std::bad_alloc();
  });
}

}  // namespace

const char* radclosure_version() { return radclosure::version(); }

const char* radclosure_last_error() { return last_error.data(); }

void radclosure_set_last_error(const char* message) {
  if (message == nullptr) message = "";
  const std::size_t length = strnlen(message, last_error.size() - 1);
  std::memmove(last_error.data(), message, length);
  last_error[length] = 0;
}

size_t radclosure_status_text(uint32_t status, char* text, size_t size) {
  std::string names;
  guarded([&] { names = radclosure::status_text(status); });
  return std::snprintf(text, text == nullptr ? 0 : size, "%s", names.c_str());
}

radclosure_options* radclosure_options_create() { return new (std::nothrow) radclosure_options(); }

void radclosure_options_destroy(radclosure_options* options) { delete options; }

int radclosure_options_set(radclosure_options* options, const char* name, const char* value) {
  return radclosure::c::changing(options, [&](radclosure_options& o) {
    o.options.set(not_null(name, "an option's name"), not_null(value, "an option's value"));
  });
}

int radclosure_connect(const char* address, const radclosure_options* options,
                       radclosure_evaluator** evaluator) {
  return guarded([&] {
    *not_null(evaluator, "the place for the evaluator") = nullptr;
    *evaluator = new radclosure_evaluator{radclosure::connect(
        address != nullptr ? address : "",
        options != nullptr ? unspoilt(options, "options").options : radclosure::ConnectOptions())};
  });
}

void radclosure_close(radclosure_evaluator* evaluator) { delete evaluator; }

int radclosure_allocate(const radclosure_evaluator* evaluator, size_t bytes,
                        radclosure_region** region) {
  return guarded([&] {
    *not_null(region, "the place for the region") = nullptr;
    *region = new radclosure_region{inside(evaluator).allocate(bytes)};
  });
}

void* radclosure_region_data(const radclosure_region* region) {
  return region == nullptr ? nullptr : region->region->bytes().data();
}

int radclosure_region_is_shared(const radclosure_region* region) {
  return static_cast<int>(region != nullptr && region->region->is_shared());
}

void radclosure_region_destroy(radclosure_region* region) { delete region; }

int radclosure_run(const radclosure_evaluator* evaluator, int operation,
                   const radclosure_batch* batch, size_t* not_ok) {
  return guarded([&] {
    const radclosure_batch& given = unspoilt(batch, "the batch");
    const radclosure::Summary summary =
        inside(evaluator).run(static_cast<Operation>(operation), given.method, given.views);
    if (not_ok != nullptr) *not_ok = summary.not_ok;
  });
}

int radclosure_evaluate(const radclosure_evaluator* evaluator, const radclosure_batch* batch,
                        size_t* not_ok) {
  return radclosure_run(evaluator, RADCLOSURE_EVALUATE, batch, not_ok);
}

int radclosure_relax(const radclosure_evaluator* evaluator, const radclosure_batch* batch,
                     size_t* not_ok) {
  return radclosure_run(evaluator, RADCLOSURE_RELAX, batch, not_ok);
}

int radclosure_initialize(const radclosure_evaluator* evaluator, const radclosure_batch* batch,
                          size_t* not_ok) {
  return radclosure_run(evaluator, RADCLOSURE_INITIALIZE, batch, not_ok);
}

int radclosure_start(const radclosure_evaluator* evaluator, int operation,
                     const radclosure_batch* batch, radclosure_call** call) {
  return guarded([&] {
    *not_null(call, "the place for the call") = nullptr;
    const radclosure_batch& given = unspoilt(batch, "the batch");
    std::future<radclosure::Summary> result =
        inside(evaluator).start(static_cast<Operation>(operation), given.method, given.views);
    *call = new radclosure_call{evaluator->evaluator, std::move(result)};
  });
}

int radclosure_is_ready(const radclosure_call* call) {
  return static_cast<int>(call == nullptr || call->result.wait_for(std::chrono::seconds(0)) ==
                                                 std::future_status::ready);
}

int radclosure_finish(radclosure_call* call, size_t* not_ok) {
  const std::unique_ptr<radclosure_call> owner(call);
  return guarded([&] {
    const radclosure::Summary summary = not_null(call, "the call")->result.get();
    if (not_ok != nullptr) *not_ok = summary.not_ok;
  });
}

int radclosure_outputs(const radclosure_evaluator* evaluator, int operation,
                       const radclosure_batch* batch, const char* wanted, char** names) {
  return give_text(names, [&] {
    std::string text = radclosure::names_of(plan_for(evaluator, operation, batch, wanted).outputs);
    std::erase(text, ' ');
    return text;
  });
}

int radclosure_plan(const radclosure_evaluator* evaluator, int operation,
                    const radclosure_batch* batch, const char* wanted, char** json) {
  return give_text(
      json, [&] { return radclosure::c::as_json(plan_for(evaluator, operation, batch, wanted)); });
}

int radclosure_notes(const radclosure_evaluator* evaluator, int operation,
                     const radclosure_batch* batch, const char* wanted, char** lines) {
  return give_text(lines, [&] {
    const radclosure::Plan plan = plan_for(evaluator, operation, batch, wanted);
    std::string text;
    for (const std::string& note : plan.notes_for(batch->views)) text += note + '\n';
    return text;
  });
}

int radclosure_flux_of(const radclosure_evaluator* evaluator, const radclosure_batch* batch,
                       const char* field, int axis, char** name, int* takes_c_squared) {
  return give_text(name, [&] {
    const auto fields = plan_for(evaluator, RADCLOSURE_EVALUATE, batch, "state").outputs;
    const auto found =
        std::ranges::find(fields, not_null(field, "the field"), &radclosure::ColumnInfo::name);
    if (found == fields.end()) {
      radclosure::refuse("{} is not among the fields, which are {}", radclosure::quote(field),
                         radclosure::names_of(fields));
    }
    if (axis < 0 || axis > 2) radclosure::refuse("there is no such axis; they are x, y and z");
    if (found->fluxes.empty()) radclosure::refuse("this server is too old to name the fluxes");
    if (takes_c_squared != nullptr) *takes_c_squared = static_cast<int>(found->takes_c_squared);
    return found->fluxes.at(axis);
  });
}

int radclosure_describe(const radclosure_evaluator* evaluator, char** json) {
  return give_text(json, [&] { return radclosure::c::as_json(inside(evaluator).describe()); });
}

void radclosure_free(char* text) { std::free(text); }
