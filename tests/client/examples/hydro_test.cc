// Small versions of the validation problems.
#include <fmt/format.h>

#include <sstream>

#include "tests/support/errors.h"
#include "tests/support/programs.h"

namespace radclosure::test {
namespace {

class Hydro : public testing::Test {
 protected:
  Outcome run(const std::string& arguments) const {
    return run_shell(fmt::format("'{}' {} -o {}", built_file("hydro"), arguments, folder_ / ""));
  }

  /// The figures of `grad14` and of `m1`.
  std::map<std::string, Cell> figures(const std::string& arguments) const {
    const Outcome outcome = run(arguments);
    EXPECT_EQ(outcome.exit_code, 0) << outcome.out << outcome.err;
    EXPECT_FALSE(mentions(outcome.out, {"failed"}));
    std::map<std::string, Cell> found;
    std::istringstream words(outcome.out);
    std::string closure;
    for (std::string word; words >> word;) {
      const std::size_t equals = word.find('=');
      if (word.back() == ':') closure = word.substr(0, word.size() - 1);
      if (equals == std::string::npos || word.starts_with("statuses")) continue;
      found[closure][word.substr(0, equals)] = std::stod(word.substr(equals + 1));
    }
    for (const char* expected : {"grad14", "m1"})
      EXPECT_TRUE(found.contains(expected)) << expected << " has no figures in: " << outcome.out;
    return found;
  }

  std::string output(const std::string& name) const { return read_file(folder_ / name); }

 private:
  ScratchFolder folder_;
};

TEST_F(Hydro, SuOlsonIsWithinFourPerCentAndTwiceAsGoodAsM1) {
  const auto found = figures("su-olson --cells 720");
  for (const char* error : {"error_t1", "error_t3.16", "error_t10"}) {
    EXPECT_LT(found.at("grad14").at(error), 0.04);
    EXPECT_LT(found.at("grad14").at(error), found.at("m1").at(error) / 2);
  }
  // Its reference against Su & Olson (1997), Annals of Nuclear Energy 24, 1035.
  Cell reference;
  for (const TextRow& row : parse_csv(output("su-olson-reference.csv"))) {
    reference[row.at("time") + " " + row.at("x")] = std::stod(row.at("E"));
  }
  for (const auto& [point, published] : Cell{{"1 0.01", 0.64308},
                                             {"1 1", 0.03648},
                                             {"3.16228 0.5", 0.79902},
                                             {"10 0.01", 2.23575},
                                             {"10 1", 0.98782}}) {
    EXPECT_NEAR(reference.at(point), published, 1e-3) << point;
  }
}

TEST_F(Hydro, SlabsPassThroughEachOtherWithTheSameBitsThroughAServer) {
  const auto found = figures("slabs --cells 200");
  EXPECT_LT(8 * found.at("grad14").at("error"), found.at("m1").at("error"));
  const std::string here = output("slabs-grad14.csv");
  const auto server = start_server();
  const Outcome there = run("slabs --cells 200 --server " + server->address());
  EXPECT_TRUE(mentions(there.err, {"slabs grad14:  50%", "slabs m1: 100%"}));
  EXPECT_TRUE(output("slabs-grad14.csv") == here);
  EXPECT_TRUE(mentions(output("slabs.svg"), {"<polyline", "grad14", "</svg>"}));
}

TEST_F(Hydro, BeamsCrossWhereM1sMerge) {
  const auto found = figures("crossing --cells 40");
  EXPECT_LT(found.at("grad14").at("E_between"), 0.1);
  EXPECT_GT(found.at("m1").at("E_between"), 0.4);
}

TEST_F(Hydro, AShadowStaysDark) {
  for (const auto& [closure, found] : figures("shadow --cells 40")) {
    EXPECT_LT(found.at("E_shadow"), 1e-10) << closure;
    EXPECT_LT(found.at("error"), 0.06) << closure;
  }
}

TEST_F(Hydro, RadiativeShocksAreSteady) {
  for (const char* shock : {"farris1 --cells 40", "farris2 --cells 100", "farris3 --cells 300",
                            "farris4 --cells 150"}) {
    for (const auto& [closure, found] : figures(shock)) {
      for (const char* name : {"flux_variation", "error_at_ends", "late_change"})
        EXPECT_LT(found.at(name), 0.006) << shock << closure << name;
    }
  }
}

TEST_F(Hydro, APulseDiffusesThroughThickCells) {
  for (const auto& [closure, found] : figures("pulse --cells 160")) {
    EXPECT_NEAR(found.at("speed_ratio"), 1, 1e-3) << closure;
    EXPECT_NEAR(found.at("diffusion_ratio"), 1, 3e-3) << closure;
  }
}

TEST_F(Hydro, AMarshakWaveIsTwiceAsGoodAsGreyM1s) {
  const auto found = figures("marshak --cells 100");
  for (const char* error : {"T_error_t3", "T_error_t12", "E_error_t12"}) {
    EXPECT_LT(found.at("grad14").at(error), 0.15);
    EXPECT_LT(found.at("grad14").at(error), found.at("m1").at(error) / 2);
  }
}

TEST_F(Hydro, StarlightWarmsDustThatGreyM1LeavesCold) {
  const auto found = figures("dust --cells 50");
  EXPECT_LT(found.at("grad14").at("T_error_t10"), 0.02);
  EXPECT_GT(found.at("m1").at("T_error_t10"), 0.2);
}

TEST_F(Hydro, APicketFenceInTwoSetsIsBetterThanM1s) {
  const auto found = figures("picket --cells 360");
  EXPECT_EQ(found.at("grad14").size(), 6U);
  for (const auto& [name, error] : found.at("grad14")) {
    EXPECT_LT(error, name.starts_with("opaque") ? 0.03 : 0.25) << name;
    EXPECT_LT(error, found.at("m1").at(name)) << name;
  }
}

TEST_F(Hydro, ACloudTurnsStarlightIntoInfrared) {
  for (const auto& [closure, found] : figures("cloud --cells 100")) {
    EXPECT_LT(found.at("T_error"), 1e-3) << closure;
    EXPECT_NEAR(found.at("luminosity"), 1, 0.01) << closure;
    EXPECT_NEAR(found.at("infrared"), 1 - std::exp(-3), 0.01) << closure;
  }
}

TEST_F(Hydro, ACoreLosesItsLeptonsAndNoneGoesMissing) {
  for (const auto& [closure, found] : figures("core --cells 16")) {
    EXPECT_NEAR(found.at("leptons_gone"), 0.9, 0.02) << closure;
    EXPECT_LT(found.at("lepton_error"), 1e-13) << closure;
    EXPECT_LT(found.at("energy_error"), 1e-13) << closure;
    EXPECT_NEAR(found.at("equilibrium"), 1, 0.05) << closure;
  }
}

TEST_F(Hydro, AGlowingSphereIsBetterThanM1s) {
  for (const char* sphere : {"sphere1", "sphere4", "sphere100"}) {
    const auto found = figures(fmt::format("{} --cells 150", sphere));
    EXPECT_LT(found.at("grad14").at("error"), std::min(found.at("m1").at("error"), 0.05)) << sphere;
  }
}

TEST_F(Hydro, AStarsLightReachesInfinityWithItsRedshift) {
  for (const auto& [closure, found] : figures("redshift --cells 200")) {
    EXPECT_NEAR(found.at("luminosity"), 1, 3e-3) << closure;
    EXPECT_NEAR(found.at("colour"), 1, 3e-3) << closure;
  }
}

TEST_F(Hydro, BeamsCrossBehindABlackHoleWhereM1sMerge) {
  const auto found = figures("lens --cells 64");
  EXPECT_NEAR(found.at("grad14").at("spread") / found.at("grad14").at("exact_spread"), 1, 0.15);
  EXPECT_LT(found.at("m1").at("spread"), 0.6 * found.at("m1").at("exact_spread"));
}

TEST_F(Hydro, IsOfSecondOrder) {
  EXPECT_GT(figures("fading --cells 400").at("grad14").at("error") /
                figures("fading --cells 800").at("grad14").at("error"),
            3.5);
}

}  // namespace
}  // namespace radclosure::test
