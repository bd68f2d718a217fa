#include "elements/step_text.hpp"

#include <gtest/gtest.h>

#include <string>

namespace ninefold {
namespace {

double unit_of_context(const std::string& units) {
  const std::string definitions = R"(DATA;
#1 = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );
#2 = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT($,.METRE.) );
#3 = ( NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.) );
#10 = ( CONVERSION_BASED_UNIT('DEGREE',#11) NAMED_UNIT(*) PLANE_ANGLE_UNIT() );
#11 = PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.01745329252),#3);
#20 = ( CONVERSION_BASED_UNIT('INCHES',#21) LENGTH_UNIT() NAMED_UNIT(*) );
#21 = LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.54E1),#1);
#30 = ( CONVERSION_BASED_UNIT('YARD',#31) LENGTH_UNIT() NAMED_UNIT(*) );
#31 = ( LENGTH_MEASURE_WITH_UNIT() MEASURE_WITH_UNIT(LENGTH_MEASURE(0.9144),
  #2) );
)";
  return step_unit(definitions + "#40 = ( GLOBAL_UNIT_ASSIGNED_CONTEXT((" + units + ")) );")
      .value_or(0);
}

TEST(StepUnit, IsThatOfTheGeometryWhateverItsName) {
  EXPECT_DOUBLE_EQ(unit_of_context("#1,#10"), 1e-3);
  EXPECT_DOUBLE_EQ(unit_of_context("#3,#2"), 1);
  EXPECT_DOUBLE_EQ(unit_of_context("#10,#20"), 0.0254);
  EXPECT_DOUBLE_EQ(unit_of_context("#30,#3"), 0.9144);
  EXPECT_DOUBLE_EQ(unit_of_context("#10,#3"), 0);
}

}  // namespace
}  // namespace ninefold
