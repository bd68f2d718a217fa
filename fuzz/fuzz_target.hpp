#pragma once

#include <string_view>

/// Each target defines this. It may throw InputError; anything else that goes wrong is a fault.
void parse_input(std::string_view bytes);

/// Ends the run, which libFuzzer reports with its input, unless `holds`.
void require(bool holds);
