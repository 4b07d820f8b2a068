#include "common/table_files/mean_table_file.h"

#include <cmath>

#include "common/core/units.h"
#include "radclosure/remote.h"
#include "tests/support/errors.h"
#include "tests/support/kernel_test.h"
#include "tests/support/programs.h"
#include "tests/support/relaxing.h"

namespace radclosure::test {
namespace {

// Made-up numbers in OPAL's layout, with each of its ways to have no value.
constexpr const char* kOpal = R"(TABLE # 1     a made-up mixture     X=0.7000 Y=0.2800 Z=0.0200

                 log R

logT  -3.0   -2.0   -1.0    0.0

4.00  9.999  1.000  2.000  3.000
5.00  0.500  1.500  2.500  3.500
6.00 -0.400-10.300  0.200
7.00        -0.500 -0.600
)";

constexpr const char* kDust =
    "log10T,log10rho,log10kappaR,log10kappaP\n"
    "2,-12,0,1\n2,-10,1,2\n3,-12,2,3\n3,-10,3,4\n3.5,-12,-37.929779,-37.929779\n3.5,-10,-37.93,-37."
    "93\n";

class MeanTable : public testing::Test {
 protected:
  std::string file(const std::string& text) const {
    write_file(folder_ / "table", text);
    return folder_ / "table";
  }
  Mixtures read(const std::string& text) const { return read_mean_table(TableFile(file(text))); }

 private:
  ScratchFolder folder_;
};

TEST_F(MeanTable, TheImplicitStepReadsItAtTheNewTemperature) {
  const auto evaluator = open_embedded({.opacity_tables = {{"dust", file(kDust)}}});
  for (const char* closure : {"m1", "grad14"}) {
    const Method method = {closure, {{"opacity", "table:dust"}, {"gas", "fixed-velocity"}}};
    const Cell light = beam(*evaluator, method, 1e-3, 600, {1, 0, 0});
    const Result after = relax_one(
        *evaluator, method, with(light, {{"rho", 1e-11}, {"T", 150}, {"cv", 1e4}, {"dt", 1e-3}}));
    // In this table κ_Planck is ten times κ_Rosseland, and both go as T².
    const double depth = 1e-11 * std::sqrt(1e3) * std::pow(after["T"] / 100, 2) * kCgs.c * 1e-3;
    EXPECT_GT(after["T"], 200);
    EXPECT_EQ(after.status & ~kLimited, kOk);
    EXPECT_NEAR(after["E"] * (1 + depth),
                1e-3 + depth * kRadiationConstant * std::pow(after["T"], 4), 1e-13);
    EXPECT_LE(after["Fx"], kCgs.c * after["E"] * (1 + 1e-12));
  }
}

TEST_F(MeanTable, ReadsOpalsLayoutWithItsRaggedEdges) {
  const Mixtures table = read(kOpal);
  struct Point {
    double log_t, log_r, log_kappa;
    bool outside;
  };
  for (const auto& [log_t, log_r, log_kappa, outside] : std::vector<Point>{{5, -3, 0.5, false},
                                                                           {5, 0, 3.5, false},
                                                                           {4.5, -1.5, 1.75, false},
                                                                           {6, -2, -10.3, false},
                                                                           {7, -2, -0.5, false},
                                                                           {4, -3, 1, true},
                                                                           {7, -3, -0.5, true},
                                                                           {6, 0, 0.2, true},
                                                                           {5.5, 0, 1.85, true},
                                                                           {5, 9, 3.5, true}}) {
    const MeanOpacities got = table.at(std::pow(10, log_r + 3 * (log_t - 6)), std::pow(10, log_t));
    EXPECT_NEAR(std::log10(got.rosseland), log_kappa, 1e-12) << log_t << " " << log_r;
    EXPECT_EQ(got.planck, got.rosseland);
    EXPECT_EQ(got.outside, outside) << log_t << " " << log_r;
  }
}

TEST_F(MeanTable, GivesTheEdgeValueForAnyStateOutside) {
  for (const char* text : {kOpal, kDust}) {
    for (const double density : {0.0, 1e-300, 1e300}) {
      for (const double temperature : {0.0, 1e-300, 1e3, 1e300}) {
        const MeanOpacities got = read(text).at(density, temperature);
        EXPECT_TRUE(got.outside && got.planck >= 0 && got.planck <= 1e4)
            << density << " " << temperature;
      }
    }
  }
  EXPECT_DOUBLE_EQ(read(kDust).at(1e-10, 10).planck, 100);
}

TEST_F(MeanTable, ReadsCsvWithItsStandInsForZero) {
  const Mixtures table = read(kDust);
  EXPECT_NEAR(table.at(1e-11, std::pow(10, 2.5)).planck, std::pow(10, 2.5), 1e-10);
  EXPECT_NEAR(table.at(1e-10, std::pow(10, 3.25)).rosseland, 500, 1e-10);
  EXPECT_EQ(table.at(1e-11, std::pow(10, 3.5)).planck, 0);

  const Mixtures plain = read("rho,kappaP,T\r\n1,4,100\r\n100,16,100\r\n1,0,200\r\n100,,200\r\n");
  EXPECT_NEAR(plain.at(10, 100).rosseland, 8, 1e-13);
  EXPECT_EQ(plain.at(10, 200).planck, 0);
  EXPECT_TRUE(plain.at(10, 200).outside);
}

TEST_F(MeanTable, NamesTheLineAndCauseOfAFault) {
  const std::string opal = kOpal;
  const std::vector<std::pair<std::string, std::vector<std::string>>> faults = {
      {opal + "8.00  x.000\n", {"table:11:", "'x.000'"}},
      {opal + "8.00 1 2\n", {"table:11:", "do not line up"}},
      {opal + "7.00  1.000\n", {"table:11:", "twice"}},
      {opal + opal, {"table:11:", "second table"}},
      {"logT -1 0\n", {"no opacities"}},
      {"T,rho,kappa\n", {"table:1:", "kappaP or kappaR"}},
      {"T,rho,kappaR,Kappa_P\n", {"table:1:", "only one column"}},
      {"T,rho,kappaP\n1,1,-1\n", {"table:2:", "'kappaP' holds '-1'"}},
      {"T,rho,kappaP\n0,1,1\n", {"table:2:", "'T' holds '0'"}},
      {"T,rho,kappaP\n1,1,1\n1,1,2\n", {"table:3:", "twice"}},
  };
  for (const auto& [text, phrases] : faults)
    EXPECT_TRUE(is_refused([&, &t = text] { read(t); }, phrases));
  EXPECT_TRUE(is_refused(
      [&] {
        open_embedded({.opacity_tables = {{"a:b", file(kDust)}}});
      },
      {"'a:b'"}));
}

TEST_F(MeanTable, IsUsedByNameInProcessAndOnAServer) {
  const auto server = start_server("127.0.0.1:0", {"--opacity-table", "dust=" + file(kDust)});
  const Cell inside = {{"E", 1e6},   {"Fx", kCgs.c}, {"Fy", 0},      {"Fz", 0}, {"dE_dx", -3e-10},
                       {"dE_dy", 0}, {"dE_dz", 0},   {"rho", 1e-10}, {"T", 100}};
  const Table inputs({inside, with(inside, {{"T", 50}})});
  for (const auto& evaluator : {open_embedded({.opacity_tables = {{"dust", file(kDust)}}}),
                                open_remote(server->address())}) {
    EXPECT_EQ(evaluator->describe().opacity_tables, std::vector<std::string>{"dust"});
    const Table got =
        evaluate(*evaluator, {"m1", {{"opacity", "table:dust"}}}, {"extinction"}, inputs);
    EXPECT_EQ(got.statuses, (std::vector{kOk, kOutsideTable}));
    EXPECT_NEAR(got.row(0).at("G_E"), 1e-10 * 100 * 1e6, 1e-13);
    EXPECT_NEAR(got.row(1).at("G_Fx"), 1e-10 * 10, 1e-22);
    const Table diffused =
        evaluate(*evaluator, {"fld-larsen", {{"opacity", "table:dust"}}}, {"Fx"}, inputs);
    EXPECT_NEAR(diffused.row(0).at("Fx") / kCgs.c, 0.1, 1e-12);
  }
}

}  // namespace
}  // namespace radclosure::test
