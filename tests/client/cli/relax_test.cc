#include <fmt/format.h>

#include "tests/support/errors.h"
#include "tests/support/programs.h"
#include "tests/support/relaxing.h"
#include "tests/support/sweep.h"

namespace radclosure::test {
namespace {

constexpr const char* kCell = "E,Fx,Fy,Fz,rho,T,cv,chi_a\n1,0.5,0,0,1,0,1,3\n";
constexpr const char* kRelax = "relax - --closure m1 --units natural --gas fixed ";

TEST(RelaxCommand, ItsOutputIsItsNextInput) {
  const auto server = start_server();
  Table expected = sweep_cells(300, 1);
  expected.columns.erase("occupancy");
  std::string table = as_csv(expected);
  for (const std::string& where : {std::string(), server->address()}) {
    table = run_radclosure(fmt::format("relax - --units natural --gamma 1.4 --server '{}'", where),
                           table)
                .out;
    for (const auto& [name, unused] : no_exchange()) expected.columns.erase(name);
    expected = relax(*open_embedded(), natural("grad14", {{"gamma", "1.4"}}), expected);
    const std::vector<TextRow> rows = parse_csv(table);
    ASSERT_EQ(rows.size(), expected.size());
    for (std::size_t i = 0; i < rows.size(); ++i) ASSERT_EQ(numbers_in(rows[i]), expected.row(i));
  }
}

TEST(RelaxCommand, TakesTheStepFromTheFlagOrAColumn) {
  const Outcome run = run_radclosure(std::string(kRelax) + "--dt 1", kCell);
  const Cell after = numbers_in(parse_csv(run.out).at(0));
  EXPECT_DOUBLE_EQ(after.at("E"), 0.25);
  EXPECT_DOUBLE_EQ(after.at("dMx"), 0.375);
  EXPECT_EQ(after.at("cv"), 1);
  EXPECT_TRUE(mentions(run_radclosure(kRelax, kCell).err, {"give --dt"}));
  EXPECT_EQ(run_radclosure(std::string(kRelax) + "--dt -1", kCell).exit_code, 2);
}

}  // namespace
}  // namespace radclosure::test
