#include "case/weights.hpp"

#include <gtest/gtest.h>

#include "ninefold/errors.hpp"
#include "support/messages.hpp"

namespace ninefold {
namespace {

std::vector<Complex> parse(std::string_view bytes) {
  Observer silent;
  return parse_weights(bytes, "w.csv", silent);
}

std::string as_utf16(std::string_view text) {
  std::string bytes = "\xFF\xFE";
  for (const char letter : text) bytes.append({letter, '\0'});
  return bytes;
}

TEST(Weights, EveryWayOfSavingATableGivesTheSameWeights) {
  const std::vector<Complex> expected{1, {0, 0.1}, -0.5};
  for (const std::string& table : std::vector<std::string>{
           "re,im\n1,0\n0,0.1\n-0.5,0\n",
           "1,0\n0,0.1\n-0.5,0",
           "1,1,0\n2,0,0.1\n3,-0.5,0\n",
           "\xEF\xBB\xBFPort,Real,Imag\r\n3,-0.5,0\r\n1,1,0\r\n2,0,1E-1\r\n,,\r\n",
           as_utf16("Imag\tReal\r\n0\t1\r\n0,1\t0\r\n0\t-0,5\r\n"),
           "sep=;\nWeights of 3 May;;\n\nport;Amplitude;Phase (deg)\n1;1;0\n2;0,1;90\n3;0,5;180\n",
           "# Phased array, -30 dB, steered by 20 deg\n# real and imaginary\n1 0\n0 0.1\n-0.5 0\n",
           "Weights\n1;0\n0;0,1\n-0,5;0\n",
           "\"re\",\"im\"\n\"1\",\"0\"\n\"0\",\"0,1\"\n\"\u22120,5\",\"0\"\n",
           "# magnitude phase\n  1   0\n  0.1  90\n# last\n  0.5  -180\n",
           "mag_db,phase_rad\n0,0\n-20,1.5707963267949\n-6.0205999132796,3.1415926535898\n",
           ",re,im,note\n0,1,0,first\n1,0,0.1,\n2,-0.5,0,\"a, b\"\n",
       }) {
    const std::vector<Complex> weights = parse(table);
    ASSERT_EQ(weights.size(), expected.size()) << table;
    for (std::size_t i = 0; i < weights.size(); ++i)
      EXPECT_LT(std::abs(weights[i] - expected[i]), 1e-12) << table;
  }
  for (const std::string title : {"amplitude", "# amplitude taper", "Taylor 30 dB", "# -30dB"}) {
    EXPECT_EQ(parse(title + "\n1\n-2\n"), (std::vector<Complex>{1, -2})) << title;
  }
}

TEST(Weights, WhatCouldBeMisreadIsRefusedWithItsLine) {
  for (const auto& [table, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "no row"},
           {"re,im\n", "no row"},
           {"re,im\n0,0\n", "every weight is zero"},
           {"re,im\n1,0\nnan,0\n", "w.csv:3: column 1"},
           {"re,im\n1,0\n#N/A,0\n", "w.csv:3: column 1"},
           {"re,im\n1,\n", "w.csv:2: column 2 is empty"},
           {"re,im\n0,5,0,25\n", "semicolons"},
           {"port,re,im\n1,1,0\n1,1,0\n", "w.csv:3: port 1 has a second row"},
           {"port,re,im\n0,1,0\n1,1,0\n", "numbered from 1"},
           {"re,phase\n1,0\n", "more than once"},
           {"magnitude,fase\n1,0\n", "fase"},
           {"PhaseShift\n0\n90\n", "w.csv:1: this line speaks of \"phaseshift\""},
           {"Beam 1\nGain (dB)\n0\n-3\n", "w.csv:2: this line speaks of \"db\""},
           {"# element mag phase\n1 1 0\n2 1 1.57\n", "w.csv:1: this line speaks of \"mag\""},
           {"mag and phase\n1 0\n1 1.57\n", "speaks of \"mag\""},
           {"# element imag real\n1 1 0\n2 0 1\n", "speaks of \"imag\""},
           {"a,b\n1,0\n", "w.csv:1:"},
           {"1,O\n1,0\n", "w.csv:1:"},
           {"1,0\n1,90\n1,180\n", "magnitudes and phases"},
           {"1,0.5\n2,1\n3,0.5\n", "ports and weights"},
           {"1,2,3,4\n", "4 columns"},
       }) {
    test::expect_error([&] { return parse(table); }, {message});
  }
}

}  // namespace
}  // namespace ninefold
