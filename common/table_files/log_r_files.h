// OPAL's and MESA's tables of log κ_Rosseland against log T and log R.
#pragma once

#include <string>
#include <string_view>

#include "common/opacity/mixtures.h"
#include "common/text/line_reader.h"

namespace radclosure {

/// "logT", and the values of log R.
bool is_opal_header(std::string_view line);

/// The lines before the first header that start with "TABLE". A whole file has a summary of them.
struct OpalPreamble {
  std::string title;  ///< the last
  std::size_t titles = 0;
};

/// The file is at its first header.
Mixtures read_opal(LineReader& file, const OpalPreamble& preamble);

/// "form version X Z …"
bool is_mesa_header(std::string_view line);
/// The file is at that line.
Mixtures read_mesa(LineReader& file);

}  // namespace radclosure
