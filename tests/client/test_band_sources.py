"""Radiation that a source puts into a band has that band's part of a black body's spectrum."""

import numpy as np
import pytest
from programs import numbers, radclosure as command

import radclosure

NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)
DARK = dict.fromkeys("N E Fx Fy Fz Q Qx Qy Qz Qxx Qxy Qxz Qyy Qyz".split(), 0)
SIGNS = {"photon": -1, "fermion": 1, "classical": 0}
BANDS = [(0, 2), (1, 3), (2.5, 2.6), (4, np.inf)]
# From far into Wien's tail, where the black body itself underflows, to Rayleigh and Jeans's.
TEMPERATURES = np.geomspace(1e-6, 1e6, 25)
LYMAN = "emits=2.17896022224e-11:inf"


def per_unit_energy(band, kt, statistics="photon"):
    """N/E and Q/E by quadrature, with the factor exp(-low/kT) left out."""
    low, high = band
    cuts = np.linspace(0, min((high - low) / kt, 80), 41)
    above = cuts[:-1, None] + np.diff(cuts)[:, None] * (NODES + 1) / 2
    energy, sign = low + kt * above, SIGNS[statistics]
    divisor = -np.expm1(-energy / kt) if sign < 0 else 1 + sign * np.exp(-energy / kt)
    number, total, quadratic = (np.sum(energy ** power * np.exp(-above) / divisor @ WEIGHTS)
                                for power in (2, 3, 4))
    return number / total, quadratic / total


def expected(band, statistics="photon"):
    return np.transpose([per_unit_energy(band, kt, statistics) for kt in TEMPERATURES])


@pytest.fixture(params=["embedded", "server"])
def evaluator(request, server):
    with radclosure.connect(server.address if request.param == "server" else "embedded") as one:
        yield one


@pytest.mark.parametrize("statistics", SIGNS)
@pytest.mark.parametrize("band", BANDS, ids=str)
def test_each_source_has_the_spectrum_of_its_band(evaluator, band, statistics):
    options = dict(units="natural", emits=band, statistics=statistics)
    step = dict(options, gas="fixed", dt=1)
    own = {"chi_E": 0, "chi_F": 0, "emissivity": 1, "T": TEMPERATURES}
    lost = evaluator.evaluate({**DARK, **own}, "extinction", opacity="means", **options)
    sources = {
        "injected": evaluator.relax(
            {**DARK, "T": 1, "chi_a": 0, "inject_E": 1, "inject_Fx": 0.5, "inject_T": TEMPERATURES},
            **step),
        "injected at the gas's T": evaluator.relax(
            {**DARK, "T": TEMPERATURES, "chi_a": 0, "inject_E": 1}, **step),
        "emitted": evaluator.relax({**DARK, **own}, opacity="means", **step),
        "its terms": {"status": lost.status, **{name: -lost["G_" + name] for name in "NEQ"}},
        "a beam": evaluator.initialize({"E": 1, "T": TEMPERATURES, "ray_z": 1}, light="beam",
                                       **options)}
    for name, fields in sources.items():
        assert not fields["status"].any(), name
        np.testing.assert_allclose(fields["E"], 1, rtol=1e-10, err_msg=name)
        np.testing.assert_allclose([fields["N"], fields["Q"]], expected(band, statistics),
                                   rtol=1e-9, err_msg=name)


@pytest.mark.parametrize("band", BANDS, ids=str)
def test_counted_particles_have_the_width_of_the_black_body_with_their_mean_energy(evaluator, band):
    number, quadratic = np.transpose([per_unit_energy(band, kt) for kt in (0.1, 0.5, 2, 10)])
    new = evaluator.relax(
        {**DARK, "T": 7, "chi_E": 0, "chi_F": 0, "emissivity": 1, "emissivity_N": number},
        units="natural", emits=band, opacity="means", gas="fixed", dt=1)
    assert not new.status.any()
    np.testing.assert_allclose([new["N"], new["Q"]], [number, quadratic], rtol=1e-9)


def test_each_set_has_its_own_band_and_a_gas_at_0_k_gives_its_edge(evaluator):
    cells = {"N": 0, "E": 0, "Fx": 0, "Fy": 0, "Fz": 0, "T": 0, "chi_a": 0, "soft.inject_T": 2,
             "soft.inject_E": 1, "hard.inject_E": 1}
    new = evaluator.relax(cells, closure="m1", number=True, units="natural", gas="fixed", dt=1,
                          sets={"soft": {"emits": (0, 3)}, "hard": {"emits": (3, np.inf)}})
    assert new.status == 0
    np.testing.assert_allclose([new["soft.N"], new["hard.N"]],
                               [per_unit_energy((0, 3), 2)[0], 1 / 3], rtol=1e-10)


def test_an_o_star_ionises_with_photons_above_the_edge(tmp_path):
    (tmp_path / "chi.csv").write_text(
        "energy,chi_a\n2.17896022224e-11,1e-17\n2.17896022224e-09,1e-23\n")
    flags = ["relax", "-", "--dims", 1, "--closure", "grad5", "--option", LYMAN]
    new = numbers(command(
        *flags, "--dt", 1, "--opacity", "spectrum", "--spectrum", tmp_path / "chi.csv",
        input="N,E,Fx,rho,T,cv,inject_E,inject_T\n0,0,0,1e-10,100,1e8,1e-10,40000\n").stdout)
    np.testing.assert_allclose([*new["N"], *new["dE"]], [3.34941, 1.34068e-17], rtol=2e-5)
    new = numbers(command(
        *flags, "--dt", 1e5, "--opacity", "means",
        input="N,E,Fx,rho,T,cv,chi_planck,chi_E,chi_F,emissivity\n"
              "0,0,0,1e-22,1e4,1.2e8,0,0,0,1e-22\n").stdout)
    np.testing.assert_allclose(new["N"], 4.28376e-7, rtol=2e-6)
