#include "common/opacity/model_notes.h"

#include <algorithm>

namespace radclosure {
namespace {

// A set that the gas does not emit into is all such radiation. Another may have some injected.
void note_foreign_radiation(Recipe& recipe, const NoteKind& kind) {
  const Radiation& radiation = recipe.radiation();
  Note note = {.kind = &kind, .set = radiation.name};
  if (!radiation.emits.is_empty()) note.if_given = {"inject_E"};
  recipe.add_note(std::move(note));
}

// With the column eta, a shape that is no power law takes the positive spectrum.
void note_polynomial(const Options& options, Recipe& recipe, const Medium& medium) {
  Note note = {&notes::kPolynomialSpectrum};
  const auto has_shape = [](const Absorber& absorber) { return absorber.law != nullptr; };
  if (statistics_of(options) == Statistics::kFermion &&
      std::ranges::any_of(medium.absorbers, has_shape)) {
    note.unless_given = {"eta"};
  }
  note.set = recipe.radiation().name;
  recipe.add_note(std::move(note));
}

}  // namespace

void note_spectrum(const Options& options, Recipe& recipe, const Medium& medium) {
  if (medium.means && !options.is_given("number")) note_foreign_radiation(recipe, notes::kNoColour);
  if (medium.has_thermal_means) note_foreign_radiation(recipe, notes::kThermalMeans);
  if (!medium.absorbers.empty() && options.text("spectrum-model") == "auto")
    note_polynomial(options, recipe, medium);
}

void note_compton(const Options& options, Recipe& recipe, const Medium& medium,
                  const System& system) {
  if (medium.compton && !system.has_number() && !options.is_given("number"))
    recipe.add_note({.kind = &notes::kComptonWithoutColour, .set = recipe.radiation().name});
}

}  // namespace radclosure
