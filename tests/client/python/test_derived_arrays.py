"""Arithmetic in xarray keeps attributes that no longer describe the numbers."""

import numpy as np
import pytest
import radclosure
import xarray as xr

pytestmark = [pytest.mark.filterwarnings("error::UserWarning")]
C = 29979245800.0
ENERGY = np.array([[3e5, 6e5], [5e5, 8e5]])
AT_REST = {"Fx": 0, "Fy": 0, "Fz": 0}
# Levermore's Eddington factor at |F| = cE/2.
AT_HALF = 4 / (5 + np.sqrt(13))


@pytest.fixture(autouse=True)
def as_in_new_xarray():
    """It is the default of the newest versions."""
    with xr.set_options(keep_attrs=True):
        yield


@pytest.fixture
def stored(tmp_path):
    def write(encoding=None, mask_and_scale=True, **attributes):
        attributes = {"units": "erg/cm^3", **attributes}
        xr.Dataset({"E": (("t", "x"), ENERGY, attributes)}).to_netcdf(
            tmp_path / "s.nc", encoding={"E": encoding or {}})
        return xr.load_dataset(tmp_path / "s.nc", mask_and_scale=mask_and_scale)
    return write


def close(cells, want="Pxx", **options):
    return radclosure.connect().evaluate(cells, want, closure="m1", **options)[want]


PACKED = {"dtype": "i4", "scale_factor": 100.0, "add_offset": 1e5, "_FillValue": -32767}
RANGE = {"valid_range": np.int32([0, 30000])}


@pytest.mark.parametrize("encoding, more", [
    (None, {}), (PACKED, RANGE), (None, {"valid_max": 1e6})], ids=range(3))
def test_a_flux_from_the_energy(stored, encoding, more):
    cells = stored(encoding, **more)
    flux = {"Fx": 0.5 * C * cells.E, "Fy": 0 * cells.E, "Fz": xr.zeros_like(cells.E)}
    assert flux["Fx"].attrs["units"] == "erg/cm^3"
    for table in (cells.assign(flux), {"E": cells.E, **flux}, {"E": ENERGY, **flux}):
        np.testing.assert_allclose(close(table), AT_HALF * ENERGY, rtol=1e-14)
    over_c = cells.assign(flux).assign(Fx=0.5 * cells.E)
    np.testing.assert_allclose(close(over_c, flux_over_c=True), AT_HALF * ENERGY, rtol=1e-14)


def test_a_temperature_from_the_energy(stored):
    cells = stored().assign(**AT_REST, chi_a=1)
    cells["T"] = (cells.E / 7.565733250e-15)**0.25
    np.testing.assert_allclose(close(cells, "G_E") / ENERGY, 0, atol=1e-9 * C)


def test_a_unit_from_a_column_that_is_not_read(stored):
    density = stored(units="g/cm^3").E.rename("rho")
    with pytest.warns(UserWarning, match="'g/cm\\^3' seems to be left over from 'rho'"):
        np.testing.assert_allclose(close({"E": 3 * density, **AT_REST}), ENERGY)


def test_units_that_are_wrong_stay_refused(stored):
    cells = stored().assign(AT_REST)
    for table, column in ((cells.assign(Fx=0.5 * cells.E), "Fx"),
                          (cells.assign(Fx=cells.E.copy(data=C * ENERGY)), "Fx"),
                          (2 * stored(units="J/m^3").assign(AT_REST), "E")):
        with pytest.raises(radclosure.InvalidArgument, match=f"column '{column}' is in"):
            close(table)
    per_mass = xr.DataArray(0.4, attrs={"units": "cm^2/g"})
    with pytest.raises(radclosure.InvalidArgument, match="is in 'cm.2/g'"):
        close(cells.assign(T=1, chi_a=per_mass, chi_s=per_mass), "G_E")


@pytest.mark.parametrize("more", [RANGE, {"valid_min": np.int32(0), "valid_max": np.int32(30000)}])
def test_the_mean_of_packed_data(stored, more):
    cells = stored(PACKED, **more).assign(AT_REST)
    np.testing.assert_allclose(close(cells), ENERGY / 3)
    np.testing.assert_allclose(close(cells.mean("t")), ENERGY.mean(0) / 3)
    raw = stored(PACKED, mask_and_scale=False, **more).assign(AT_REST)
    np.testing.assert_allclose(close(raw), ENERGY / 3)
    with pytest.warns(UserWarning, match="not straight from a file"):
        np.testing.assert_allclose(close(raw.mean("t")), ENERGY.mean(0) / 3)


def test_a_valid_range_holds_only_for_the_files_own_numbers(stored):
    cells = stored(valid_max=7e5).assign(AT_REST)
    np.testing.assert_allclose(close(cells), np.where(ENERGY < 7e5, ENERGY / 3, np.nan))
    with pytest.warns(UserWarning, match="'E' has 3 values outside the valid range"):
        np.testing.assert_allclose(close(cells.assign(E=2 * cells.E)), 2 * ENERGY / 3)
