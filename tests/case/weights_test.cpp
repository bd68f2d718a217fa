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
           // Complex numbers.
           "1+0i\n0+0.1i\n-0.5-0i\n",
           " (1.0e+00+0.0e+00j)\n (0.0e+00+1.0e-01j)\n (-5.0e-01+-0.0e+00j)\n",
           "w =\n\n   1.0000 + 0.0000i\n   0.0000 + 0.1000i\n  -0.5000 - 0.0000i\n",
           "1\n1e-1j\n-0.5\n",
           "1\n0+0,1i\n-0,5+0i\n",
           "1,0+0,0i\n0+0,1i\n-0,5+0i\n",
           "Amplitude (dB)  Phase [deg]\n0 0\n-20 90\n-6.0205999132796 180\n",
           "(1,0)\n(0,0.1)\n(-0.5, 0)\n",
           "1\u22200\n0.1 \u2220 90\u00B0\n0.5\u2220-180\n",
           "weight\n1.0 + 0.0im\n0+j0.1\n-0.5+0*I\n",
           "port,w\n2,0.1j\n1,(1+0j)\n3,-0.5\n",
           "Channel;Excitation\n2;0,1i\n1;1\n3;-0,5\n",
           ",0\n0,(1+0j)\n1,0.1j\n2,(-0.5+0j)\n",
           "2 0 + 0.1i\n1 1 + 0i\n3 -0.5 + 0i\n",
           "Element,Weight,Cable\n2,0.1j,a\n1,1,b\n3,-0.5,c\n",
           // Other names for the port.
           "Element,Magnitude,Phase\n2,0.1,90\n3,0.5,180\n1,1,0\n",
           "re;im;Channel No.\n0;0,1;CH02\n-0,5;0;CH03\n1;0;CH01\n",
           "# antenna imag real\n2 0.1 0\n3 0 -0.5\n1 0 1\n",
           "#,Mag,Phase\n2,0.1,90\u00B0\n3,0.5,180\u00B0\n1,1,0\u00B0\n",
           "#\tMag\tPhase\n2\t0.1\t90\n3\t0.5\t180\n1\t1\t0\n",
           ",re,im\n1,0,0.1\n2,-0.5,0\n0,1,0\n",
           "Port,re,im\nP2,0,0.1\nPort 3,-0.5,0\nP1,1,0\n",
           "Element,Port,re,im\n1,2,0,0.1\n2,3,-0.5,0\n3,1,1,0\n",
       }) {
    SCOPED_TRACE(table);
    test::Listener listener;
    const std::vector<Complex> weights = parse_weights(table, "w.csv", listener);
    EXPECT_EQ(listener.warnings, std::vector<std::string>());
    ASSERT_EQ(weights.size(), expected.size()) << table;
    for (std::size_t i = 0; i < weights.size(); ++i)
      EXPECT_LT(std::abs(weights[i] - expected[i]), 1e-12) << table;
  }
  for (const std::string title : {"amplitude", "# amplitude taper", "Taylor 30 dB", "# -30dB",
                                  "Element weights", "# Antenna amplitude"}) {
    EXPECT_EQ(parse(title + "\n1\n-2\n"), (std::vector<Complex>{1, -2})) << title;
  }
}

TEST(Weights, WhatIsReadButLooksWrongGetsAWarning) {
  for (const auto& [table, message] : std::vector<std::pair<std::string, std::string>>{
           {"Magnitude,Phase\n1,0\n1,-1.047\n1,-2.094\n", "look like radians"},
           {"Angle\n0\n2.6\n5.2\n7.8\n10.4\n", "look like radians"},
           {"phase_rad\n0\n45\n90\n", "look like degrees"},
           {"Amplitude,Phase\n-6,0\n0,0\n-6,0\n", "look like decibels"},
           {"Kanal,re,im\n2,1,0\n1,0,1\n", "\"Kanal\" numbers the rows in another order"},
           {"No,Element,re,im\n1,2,1,0\n2,1,0,1\n", "\"No\" numbers the rows in another order"},
           {"Element,re,im\n20,1,0\n10,0,1\n", "\"Element\" does not number the 2 rows"},
           {"3,0.5\n2,1\n1,0.2\n", "looks like the numbers of the ports"},
           {"port\n2\n1\n3\n", "looks like the numbers of the ports"},
           {"phase_deg\n0\n1.5\n", ""},
           {"Phase (\u00B0)\n0\n1.5\n", ""},
           {"Phase\n0\n0\n", ""},
           {"Phase\n0\n22.5\n45\n", ""},
       }) {
    test::Listener listener;
    (void)parse_weights(table, "w.csv", listener);
    ASSERT_EQ(listener.warnings.size(), message.empty() ? 0 : 1) << table;
    for (const auto& warning : listener.warnings)
      EXPECT_NE(warning.find(message), warning.npos) << warning;
  }
}

TEST(Weights, IgnoredColumnsAreNamed) {
  test::Listener listener;
  (void)parse_weights("x,y,re,im\n5,5,1,0\n5,7,0,1\n", "w.csv", listener);
  EXPECT_EQ(
      listener.notes,
      std::vector<std::string>{
          R"(w.csv: ignored the columns "x" and "y"; the rows are ports 1, 2, ... in turn.)"});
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
           {"# the mag phase\n1 1 0\n2 1 1.57\n", "w.csv:1: this line speaks of \"mag\""},
           {"re,im\n1,0\n#DIV/0!,0\n", "w.csv:3: column 1"},
           {"1+2k\n1-2k\n", "w.csv:2: \"1-2k\" is neither numbers"},
           {"1+2k\n1-2j\n", "w.csv:1:"},
           {"1+2j,1-2j,1j\n", "one row for each port"},
           {"weight,phase\n1+2j,30\n", "w.csv:2: column 1"},
           {"mag and phase\n1 0\n1 1.57\n", "speaks of \"mag\""},
           {"# the imag real\n1 1 0\n2 0 1\n", "speaks of \"imag\""},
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
