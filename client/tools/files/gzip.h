#pragma once

#include "common/text/byte_source.h"

namespace radclosure::files {

/// The same bytes, unpacked if they are in gzip's format. A stream that is cut short or damaged
/// is an Error.
std::unique_ptr<ByteSource> gunzipped(std::unique_ptr<ByteSource> bytes);

}  // namespace radclosure::files
