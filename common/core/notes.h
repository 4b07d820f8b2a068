// What a plan can say of a request that is a poor model.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace radclosure {

struct NoteKind {
  std::string_view name, text;
};

namespace notes {

inline constexpr NoteKind kNoColour = {
    "no-colour",
    "radiation that the gas did not emit has no colour temperature, so it is absorbed at the means "
    "of the gas's black body, which can be wrong by orders of magnitude; number=yes, grad5 or "
    "grad14 gives it one, and number=no ends this note"};
inline constexpr NoteKind kThermalMeans = {
    "thermal-means",
    "a table of means absorbs radiation that the gas did not emit as if it had the gas's "
    "temperature, which can be wrong by orders of magnitude; use the opacity means with your own "
    "values, or a table against energy with number=yes, grad5 or grad14"};
inline constexpr NoteKind kComptonWithoutColour = {
    "compton-no-colour",
    "Compton scattering takes the radiation for a black body with aT^4 = E, so for dilute "
    "radiation "
    "the heating can have the wrong sign; number=yes, grad5 or grad14 gives it a colour "
    "temperature, and number=no ends this note"};
inline constexpr NoteKind kPolynomialSpectrum = {
    "polynomial-spectrum",
    "this uses the polynomial spectrum, whose force and diffusion can be wrong by factors; "
    "--spectrum-model positive is better, and --spectrum-model polynomial ends this note"};
inline constexpr NoteKind kNoDerivatives = {
    "no-derivatives",
    "every S is 0; give the option coordinates, or derivatives such as dlapse_dx and dgxx_dx"};

inline constexpr std::array kAll = {&kNoColour, &kThermalMeans, &kComptonWithoutColour,
                                    &kPolynomialSpectrum, &kNoDerivatives};

}  // namespace notes

/// One of those, for a request. The inputs are as in a NoteInfo, but have no prefix.
struct Note {
  const NoteKind* kind;
  std::vector<std::string> if_given = {}, unless_given = {};
  std::string set = {};  ///< empty if it is about the whole request
};

}  // namespace radclosure
