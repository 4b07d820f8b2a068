// Tells what radclosure wrote from what it found, so that it replaces only its own attributes.
#pragma once

#include <map>
#include <set>

#include "client/tools/files/hdf5.h"

namespace radclosure::files::hdf5 {

/// Refuses a group that a later release wrote.
void check_format(hid_t group, const std::string& where);

/// The names of the attributes that radclosure wrote, and that nobody has changed since.
std::set<std::string> own_attributes(hid_t object);

/// Sets each attribute that is absent or radclosure's, and records it as such.
/// Returns the names of the others, where they say something else.
std::vector<std::string> describe(hid_t object,
                                  const std::map<std::string, std::string>& attributes,
                                  const std::string& what);

bool is_own_dataset(hid_t group, const std::string& name, hid_t dataset);

/// A copy of another file's dataset carries no mark, so its group lists it.
void record_copy(hid_t group, const std::string& name, const std::string& what);

}  // namespace radclosure::files::hdf5
