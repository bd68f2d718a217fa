#include "case/units.hpp"

#include <gtest/gtest.h>

#include "case/lengths.hpp"
#include "support/messages.hpp"

namespace ninefold {
namespace {

Value value_of(const std::string& text) { return Table::parse("a = \"" + text + '"', "c").at("a"); }

TEST(Units, EverySpellingGivesTheSameQuantity) {
  struct Row {
    std::string unit;
    double value;
    std::vector<std::string> texts;
  };
  for (const auto& [unit, value, texts] : std::vector<Row>{
           {"ohm",
            50,
            {"50", "50 \u2126", "50\u03A9", "50 ohms", "50\u202FOhms", "\uFF15\uFF10 OHM",
             "50 \u2126/sq", "50 ohms per square", "50 \u03A9/\u25A1", "50000 m\u2126",
             "50000 milliohms"}},
           {"ohm",
            1200,
            {"1.2 k\u2126", "1.2 \u212A\u2126", "1.2 k ohm", "1.2 kilo-ohms", "1.2 kilohm",
             "1.2\u33C0", "0.0012 megohms", "0.0012 MOhm"}},
           {"ohm", -5, {"\u22125 ohm"}},
           {"Hz",
            2.4e9,
            {"2.4 GHz", "2.4ghz", "2.4\u2009Gigahertz", "2.4\u3393", "2400 mhz",
             "2400 \u041C\u041Dz", "2.4e6 KHZ", "2.4e9 hertz"}},
           {"H",
            2e-6,
            {"2 uH", "2 \u00B5H", "2 \u03BCH", "2 microhenries", "2000 nanohenrys", "2000 NH",
             "0.002 mH"}},
           {"F", 1e-12, {"1 pF", "1 PF", "1 picofarad", "1000 fF", "0.001 nanofarads"}},
           {"S/m",
            5.8e7,
            {"58 MS/m", "5.8e7 S / m", "5.8e7 siemens per metre", "5.8e7 mhos/m", "580 kS/cm"}}}) {
    for (const std::string& text : texts) EXPECT_EQ(parse_quantity(text, unit), value) << text;
  }
}

TEST(Units, AnotherUnitOrAnUnclearOneIsRefused) {
  for (const auto& [text, unit] :
       std::vector<std::pair<std::string, std::string>>{{"1 f", "F"},
                                                        {"1 pH", "F"},
                                                        {"1 GHz", "H"},
                                                        {"1 S", "S/m"},
                                                        {"1 ms", "Hz"},
                                                        {"1 k", "ohm"},
                                                        {"1,5 GHz", "Hz"},
                                                        {"1 kkohm", "ohm"},
                                                        {"ohm", "ohm"}}) {
    EXPECT_EQ(parse_quantity(text, unit), std::nullopt) << text;
  }
  test::expect_error([] { return value_of("50 \u041Ehm").quantity("ohm", 0, 100); }, {"U+041E"});
}

TEST(Units, LengthsMayBeSpeltOut) {
  for (const auto& [text, metres] :
       std::vector<std::pair<std::string, double>>{{"\u00B5m", 1e-6},
                                                   {"\u03BCm", 1e-6},
                                                   {"microns", 1e-6},
                                                   {"Millimetres", 1e-3},
                                                   {"\u339C", 1e-3},
                                                   {"MM", 1e-3},
                                                   {"meter", 1},
                                                   {"inches", 0.0254},
                                                   {"mils", 0.0254e-3}}) {
    EXPECT_EQ(read_unit(value_of(text)).metres, metres) << text;
  }
  test::expect_error([] { return read_unit(value_of("miles")); }, {"is not known"});
}

}  // namespace
}  // namespace ninefold
