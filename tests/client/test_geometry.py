"""The terms of curved coordinates and of gravity, against light whose motion is known."""

import itertools

import numpy as np
import pytest
from programs import numbers, radclosure as command

import radclosure

LOCAL = radclosure.connect("embedded")
AXES = "xyz"
PAIRS = list(itertools.combinations_with_replacement(range(3), 2))
C = 29979245800.0
COMPONENTS = ["contravariant", "covariant"]
EXACT = [dict(closure="grad14"), dict(closure="chan14"), dict(closure="grad5"), dict(closure="m1"),
         dict(closure="grad14", frame="landau", scale="spectral")]
EVENT = np.array([0.3, 1.2, 0.7, -0.4])
pytestmark = pytest.mark.filterwarnings("ignore::radclosure.UnusedInputWarning")


def slope(function, point, axis, step=1e-3):
    """Central differences of fourth order."""
    def change(h):
        return function(point + h * np.eye(len(point))[axis]) - function(
            point - h * np.eye(len(point))[axis])
    return (8 * change(step) - change(2 * step)) / (12 * step)


def vector(stem, values):
    return {stem + axis: value for axis, value in zip(AXES, values)}


def symmetric(stem, values, end=""):
    return {f"{stem}{AXES[i]}{AXES[j]}{end}": values[i, j] for i, j in PAIRS}


class Spacetime:
    """The 3+1 split of a metric with four dimensions."""

    def __init__(self, metric):
        self.metric = metric

    def g(self, event):
        return self.metric(event)[1:, 1:]

    def shift(self, event):
        return np.linalg.solve(self.g(event), self.metric(event)[0, 1:])

    def lapse(self, event):
        return (-np.linalg.inv(self.metric(event))[0, 0]) ** -0.5

    def columns(self, event):
        return dict(lapse=self.lapse(event), sqrt_g=np.linalg.det(self.g(event)) ** 0.5,
                    **vector("shift_", self.shift(event)), **symmetric("g", self.g(event)))

    def derivatives(self, event):
        dg = np.array([slope(self.g, event, axis) for axis in range(4)])
        dshift = np.array([slope(self.shift, event, axis) for axis in (1, 2, 3)])
        dragged = dshift @ self.g(event)
        lie = np.tensordot(self.shift(event), dg[1:], 1) + dragged + dragged.T
        found = symmetric("K", (lie - dg[0]) / (2 * self.lapse(event)))
        for i, axis in enumerate(AXES):
            found[f"dlapse_d{axis}"] = slope(self.lapse, event, i + 1)
            found.update(symmetric("dg", dg[i + 1], f"_d{axis}"))
            found.update({f"dshift_{b}_d{axis}": dshift[i, j] for j, b in enumerate(AXES)})
        return found


def wavy(event):
    """Minkowski's coordinates, from ours."""
    t, x, y, z = event
    return np.array([1.1 * t + 0.2 * np.sin(x + 2 * y - z + t), x + 0.3 * t + 0.2 * np.sin(y + t),
                     1.4 * y + 0.2 * np.cos(z - x) * t, 0.8 * z + 0.3 * np.sin(x * y - t)])


def to_minkowski(event):
    """The Jacobian, by complex steps."""
    return np.array([wavy(event + 1e-30j * axis).imag / 1e-30 for axis in np.eye(4)]).T


WAVY = Spacetime(lambda e: to_minkowski(e).T @ np.diag([-1, 1, 1, 1]) @ to_minkowski(e))
BUMPS = np.random.default_rng(1).normal(size=(4, 4, 4))


def bumpy(event):
    """It is curved, and has no symmetry."""
    waves = 0.07 * np.sin(BUMPS @ event + 1)
    return np.diag([-1, 1.5, 1, 2]) + waves + waves.T


def static(event):
    metric = bumpy(event * [0, 1, 1, 1])
    metric[0, 1:] = metric[1:, 0] = 0
    return metric


def imbalance(cell_at, event, options, volume=lambda event: 1, lengths=lambda event: (1, 1, 1)):
    """∂t m + div flux − S for each field, and S, each over the field's density.

    The fluxes are those that the plan names. `lengths` are the coordinates' scale factors.
    """
    fields = LOCAL.plan("state", units="natural", **options).outputs

    def conserved(event, axis):
        cell = cell_at(event)
        state = np.array([cell[field.name] for field in fields])
        if axis == 0:
            return volume(event) * state
        names = [field.fluxes[axis - 1] for field in fields]
        closed = LOCAL.evaluate(cell, names, units="natural", **options)
        assert closed.status == 0
        flux = cell.get("lapse", 1) * np.array([closed[name] for name in names])
        return volume(event) / lengths(event)[axis - 1] * (
            flux - cell.get(f"shift_{AXES[axis - 1]}", 0) * state)

    cell = cell_at(event)
    terms = LOCAL.evaluate(cell, "geometry", units="natural", **options)
    source = np.array([terms["S_" + field.name] for field in fields])
    change = sum(slope(lambda e: conserved(e, axis), event, axis) for axis in range(4))
    scale = np.array([cell[field.name[0].replace("F", "E")] for field in fields])
    return abs(change / volume(event) - source).max() / scale.min(), abs(source / scale).max()


def black_body(inputs, options):
    return {**inputs, **LOCAL.initialize(inputs, units="natural", **options)}


@pytest.mark.parametrize("components", COMPONENTS)
@pytest.mark.parametrize("method", EXACT)
def test_uniform_light_obeys_the_law_in_a_wavy_and_moving_slicing(method, components):
    options = dict(method, components=components)

    def cell_at(event):
        u = np.linalg.solve(to_minkowski(event), [1, 0.3, -0.2, 0.25])
        v = (u[1:] / u[0] + WAVY.shift(event)) / WAVY.lapse(event)
        cell = black_body(dict(T=1, **vector("v", v), **WAVY.columns(event)), options)
        return {**cell, **WAVY.derivatives(event)}

    error, size = imbalance(cell_at, EVENT, options)
    assert error < 1e-9 and size > 0.04


@pytest.mark.parametrize("components", COMPONENTS)
@pytest.mark.parametrize("closure", ["grad14", "grad5", "m1", "eddington", "minerbo",
                                     "fluid-frame"])
def test_tolmans_equilibrium_is_at_rest(closure, components):
    options, space = dict(closure=closure, components=components), Spacetime(static)

    def cell_at(event):
        cell = black_body(dict(T=1 / space.lapse(event), **space.columns(event)), options)
        return {**cell, **space.derivatives(event)}

    error, size = imbalance(cell_at, EVENT, options)
    assert error < 1e-8 and size > 0.03


def spherical_axes(event):
    _, _, theta, phi = event
    across = np.array([np.cos(phi), np.sin(phi), 0])
    return np.array([np.sin(theta) * across + [0, 0, np.cos(theta)],
                     np.cos(theta) * across - [0, 0, np.sin(theta)], np.cross([0, 0, 1], across)])


def cylindrical_axes(event):
    return spherical_axes([0, 0, np.pi / 2, event[2]])[[0, 2, 1]] * [[1], [1], [-1]]


GRIDS = {"spherical": (spherical_axes, lambda e: (1, e[1], e[1] * np.sin(e[2]))),
         "cylindrical": (cylindrical_axes, lambda e: (1, e[1], 1))}


@pytest.mark.parametrize("coordinates", GRIDS)
@pytest.mark.parametrize("method", EXACT)
def test_uniform_light_stays_uniform_in_curved_coordinates(method, coordinates):
    options, (axes, lengths) = dict(method, coordinates=coordinates), GRIDS[coordinates]

    def cell_at(event):
        cell = black_body(dict(T=1, **vector("v", axes(event) @ [0.3, -0.4, 0.2])), options)
        return dict(cell, r=event[1], theta=event[2])

    error, size = imbalance(cell_at, EVENT, options, lambda e: np.prod(lengths(e)), lengths)
    assert error < 1e-8 and size > 0.1


@pytest.mark.parametrize("coordinates", GRIDS)
def test_curved_coordinates_take_a_lapse(coordinates):
    options, lengths = dict(coordinates=coordinates), GRIDS[coordinates][1]
    lapse = Spacetime(static).lapse

    def cell_at(event):
        gradient = [slope(lapse, event, i + 1) / h for i, h in enumerate(lengths(event))]
        return dict(black_body(dict(T=1 / lapse(event)), options), r=event[1], theta=event[2],
                    lapse=lapse(event), **vector("dlapse_d", gradient))

    assert imbalance(cell_at, EVENT, options, lambda e: np.prod(lengths(e)), lengths)[0] < 1e-8


def test_a_cells_averages_balance_its_faces_to_rounding_in_cgs():
    r, theta = np.array([0, 3e5]), np.array([0, 0.4])  # at the centre and the pole
    volume = np.diff(r ** 3) / 3 * -np.diff(np.cos(theta))
    radial = np.diff(r ** 2) * -np.diff(np.cos(theta)) / volume
    polar = np.diff(r ** 2) / 2 * np.diff(np.sin(theta)) / volume
    cell = dict(LOCAL.initialize(dict(T=1e7)), inverse_r=radial / 2, cot_theta_over_r=polar)
    found = LOCAL.evaluate(cell, "state,flux,traces,geometry", coordinates="spherical")
    for field in LOCAL.plan("state").outputs:
        factor = C ** 2 if field.takes_c_squared else 1
        divergence = radial * found[field.fluxes[0]] + polar * found[field.fluxes[1]]
        size = factor * radial * cell[field.name[0].replace("F", "E")]
        assert abs(factor * divergence - found["S_" + field.name]) < 1e-15 * size, field.name


def moments_of_ray(space, state, components):
    """√g times the 14 fields of one particle, from t, x and its covariant momentum."""
    up = np.linalg.solve(space.g(state[:4]), state[4:])
    energy, p = np.sqrt(up @ state[4:]), up if components == "contravariant" else state[4:]
    return np.array([1, energy, *p, energy ** 2, *(energy * p), *(p[i] * p[j] for i,
                                                                  j in PAIRS[:5])])


@pytest.mark.parametrize("components", COMPONENTS)
@pytest.mark.parametrize("rays", [[(1, 0.4, -2)], [(0.3, 1, 0.5), (-1, 0.2, 0.6)]])
def test_the_terms_are_the_change_of_rays_along_geodesics(rays, components):
    space = Spacetime(bumpy)
    fields, expected = 0, 0
    for momentum in rays:
        def hamiltonian(state):
            event = state[:4]
            return (space.lapse(event) * moments_of_ray(space, state, components)[1]
                    - space.shift(event) @ state[4:])

        state = np.array([*EVENT, *momentum])
        state[4:] /= moments_of_ray(space, state, components)[1]
        dh = [slope(hamiltonian, state, i) for i in range(1, 7)]
        rate = np.array([1, *dh[3:], *(-np.array(dh[:3]))])
        fields = fields + moments_of_ray(space, state, components)
        expected = expected + slope(lambda t: moments_of_ray(space, state + t * rate, components),
                                    np.zeros(1), 0)
    names = [column.name for column in LOCAL.plan("state").outputs]
    cell = {**dict(zip(names, fields)), **space.columns(EVENT), **space.derivatives(EVENT)}
    found = LOCAL.evaluate(cell, "geometry", units="natural", components=components)
    np.testing.assert_allclose([found["S_" + name] for name in names], expected, atol=1e-7)
    assert found["S_N"] == 0 and abs(expected).max() > 0.05


def test_the_terms_have_the_units_of_a_field_over_a_time():
    space = Spacetime(bumpy)
    cell = {**black_body(dict(T=1, vx=0.3, vz=0.1, **space.columns(EVENT)), {}),
            **space.derivatives(EVENT)}
    natural = LOCAL.evaluate(cell, "geometry", units="natural")
    fields = LOCAL.plan("state").outputs
    fast = [f.name for f in fields if f.takes_c_squared] + [n for n in cell if "shift" in n]
    cgs = LOCAL.evaluate({**cell, **{name: C * cell[name] for name in fast}}, "geometry")
    for field in fields:
        factor = C ** 2 if field.takes_c_squared else C
        assert cgs["S_" + field.name] == pytest.approx(factor * natural["S_" + field.name], 1e-10)


def test_each_set_has_its_own_terms_and_diffusion_only_one(server):
    cells = {"a.E": 3, "a.Fx": 0, "a.Fy": 0, "a.Fz": 0, "b.E": 2, "b.dE_dx": -1, "b.dE_dy": 0,
             "b.dE_dz": 0, "b.chi_s": 0, "r": 2, "dlapse_dx": 0.25}
    options = dict(units="natural", coordinates="spherical",
                   sets={"a": {"closure": "m1"}, "b": {"closure": "fld-bruenn"}})
    with radclosure.connect(server.address) as remote:
        found = remote.evaluate(cells, "geometry", **options)
        assert remote.plan("state", **options) == LOCAL.plan("state", **options)
    assert found == pytest.approx({"a.S_E": 0, "a.S_Fx": 1 - 0.75, "a.S_Fy": 0, "a.S_Fz": 0,
                                   "b.S_E": -0.5, "status": 0})
    assert LOCAL.plan("b.state", **options).outputs[0].fluxes == ("b.Fx", "b.Fy", "b.Fz")


STILL = dict(E=3, Fx=0, Fy=0, Fz=0)


@pytest.mark.parametrize("bad", [dict(r=0), dict(r=-1), dict(theta=0), dict(theta=90),
                                 dict(lapse=-1),
                                 dict(theta=np.pi), dict(inverse_r=-1), dict(shift_x=0.1),
                                 dict(sqrt_g=0), dict(sqrt_g=-1), dict(sqrt_g=1e-308)])
def test_an_impossible_place_is_invalid(bad):
    found = LOCAL.evaluate({**STILL, "r": 1, **bad}, "geometry", closure="m1",
                           coordinates="spherical")
    assert found.status == radclosure.Status.INVALID and np.isnan(found["S_Fx"])


@pytest.mark.parametrize("cells, want, options, cause", [
    ({}, "geometry", dict(coordinates="cylindrical"), "one of 'r' and 'inverse_r'"),
    (dict(r=1, gxx=2), "geometry", dict(coordinates="spherical"), "no metric"),
    (dict(gxx=2), "jacobian", dict(components="covariant"), "only contravariant"),
    ({}, "mixed_flux", {}, "no output 'mixed_flux'"),
    ({}, "geometry", dict(closure="grad30"), "no output 'geometry'"),
    ({}, "flux", dict(sets={"a": {"components": "covariant"}}), "all sets")])
def test_what_does_not_fit_is_refused(cells, want, options, cause):
    with pytest.raises(radclosure.InvalidArgument, match=cause):
        LOCAL.evaluate({**STILL, **cells}, want, **{"closure": "m1", **options})


def test_terms_that_are_all_zero_get_a_warning():
    with pytest.warns(UserWarning, match="every S is 0"):
        radclosure.connect("embedded").evaluate(dict(STILL, r=1), "geometry", closure="m1")
    words = "eval - --closure m1 --dims 1 --units natural --want geometry".split()
    assert "every S is 0" in command(*words, input="r,E,Fx\n2,3,0\n").stderr
    done = command(*words, "--coordinates", "spherical", input="r,E,Fx\n2,3,0\n")
    assert "warning" not in done.stderr
    assert numbers(done.stdout) == dict(S_E=0, S_Fx=1, S_Fy=0, S_Fz=0)


def test_the_command_line_knows_of_covariant_components():
    """A black body's Q_yy comes from symmetry, and a short F_x is not too long."""
    done = command(*"eval - --dims 1 --units natural --components covariant".split(),
                   "--want", "Qyy,Qzz",
                   input="N,E,Fx,Q,Qx,Qxx,gxx,gyy,gzz\n1,3,6,12,0,400,100,9,9\n")
    assert numbers(done.stdout) == pytest.approx(dict(Qyy=36, Qzz=36))
    assert "warning" not in done.stderr


def test_describe_lists_each_fields_fluxes_and_the_further_columns():
    lines = [" ".join(line.split()) for line in command("describe").stdout.splitlines()]
    for line in ("Qz Qxz Qyz Qzz c^2, c^2", "E Fx Fy Fz 1, c", "Q3_xz Q3_xxz Q3_xyz Q3_xzz 1, c"):
        assert line in lines
    assert all(any(name in line for line in lines) for name in ("inverse_r", "tau", "N_flux_x"))
