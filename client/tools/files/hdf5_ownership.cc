#include "client/tools/files/hdf5_ownership.h"

#include <algorithm>

#include "common/core/refuse.h"
#include "common/core/text.h"

namespace radclosure::files::hdf5 {
namespace {

// Lines of NAME=VALUE, and lines of names.
constexpr const char* kRecord = "radclosure_attributes";
constexpr const char* kCopies = "radclosure_copies";

// Release 0.1.0 kept no record. These are all the attributes that it could write.
constexpr std::string_view kUnrecorded =
    "closure cv-power dt eddington-factor expand-at frame gamma gas light light-speed opacity "
    "operation psi radiation-constant reduced-c scale solver spectrum statistics unit-length "
    "unit-mass unit-temperature unit-time units";

bool has_line(const std::optional<std::string>& text, const std::string& line) {
  return text && ("\n" + *text).find("\n" + line + "\n") != std::string::npos;
}

bool is_result(hid_t object) {
  return H5Iget_type(object) == H5I_DATASET && has_attribute(object, "radclosure_version");
}

bool is_status(hid_t object) {
  return text_attribute(object, "flag_meanings").value_or("").starts_with("repaired limited ");
}

// A group's options are radclosure's if a result repeats them. Its units are not repeated.
std::set<std::string> unrecorded_attributes(hid_t object) {
  std::vector<Id> results;
  if (H5Iget_type(object) == H5I_GROUP && has_attribute(object, "radclosure_format")) {
    for (const std::string& name : members_of(object)) {
      if (!is_hard_link(object, name)) continue;
      Id member(H5Oopen(object, name.c_str(), H5P_DEFAULT), "HDF5");
      if (is_result(member)) results.push_back(std::move(member));
    }
  }
  std::set<std::string> own;
  for (const std::string_view word : words(kUnrecorded)) {
    const std::string name(word);
    const std::optional<std::string> text = text_attribute(object, name.c_str());
    const auto repeats = [&](const Id& result) {
      return name == "units" || text_attribute(result, name.c_str()) == text;
    };
    if (text && (is_result(object) || std::ranges::any_of(results, repeats))) own.insert(name);
  }
  return own;
}

void set_text(hid_t object, const char* name, const std::string& text, const std::string& what) {
  const char* const letters = text.c_str();
  set_attribute(object, name, text_type(), &letters, {}, what);
}

}  // namespace

void check_format(hid_t group, const std::string& where) {
  const std::vector<double> format = number_attribute(group, "radclosure_format");
  if (format.size() == 1 && format.front() > kFormat) {
    refuse("{}: it has format {}; use a later radclosure", where, format.front());
  }
}

std::set<std::string> own_attributes(hid_t object) {
  const std::optional<std::string> record = text_attribute(object, kRecord);
  std::set<std::string> own = record ? std::set<std::string>() : unrecorded_attributes(object);
  const std::string lines = record.value_or("");
  for (const std::string_view line : split(lines, '\n')) {
    const std::string name(line.substr(0, line.find('=')));
    if (name.empty()) continue;
    const std::optional<std::string> text = text_attribute(object, name.c_str());
    if (text && has_line(record, name + "=" + *text)) own.insert(name);
  }
  own.insert({kRecord, kCopies, "radclosure_format", "radclosure_version"});
  if (is_status(object)) own.insert({"flag_masks", "flag_meanings"});
  return own;
}

std::vector<std::string> describe(hid_t object,
                                  const std::map<std::string, std::string>& attributes,
                                  const std::string& what) {
  std::set<std::string> own = own_attributes(object);
  std::vector<std::string> foreign;
  for (const auto& [name, text] : attributes) {
    if (own.contains(name) || !has_attribute(object, name)) {
      set_text(object, name.c_str(), text, what);
      own.insert(name);
    } else if (text_attribute(object, name.c_str()) != text) {
      foreign.push_back(name);
    }
  }
  std::string record;
  for (const std::string& name : own) {
    const std::optional<std::string> text = text_attribute(object, name.c_str());
    if (text && !name.starts_with("radclosure_")) record += fmt::format("{}={}\n", name, *text);
  }
  set_text(object, kRecord, record, what);
  return foreign;
}

bool is_own_dataset(hid_t group, const std::string& name, hid_t dataset) {
  return has_attribute(dataset, kRecord) || is_result(dataset) || is_status(dataset) ||
         has_line(text_attribute(group, kCopies), name);
}

void record_copy(hid_t group, const std::string& name, const std::string& what) {
  const std::optional<std::string> copies = text_attribute(group, kCopies);
  if (!has_line(copies, name)) set_text(group, kCopies, copies.value_or("") + name + "\n", what);
}

}  // namespace radclosure::files::hdf5
