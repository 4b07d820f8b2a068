import numpy as np
import pandas as pd
import pytest
import radclosure
import xarray as xr

pytestmark = pytest.mark.filterwarnings("error")
AT_REST = {"Fx": 0, "Fy": 0, "Fz": 0}
GRID = xr.DataArray([[3.0, 6], [9, 12]], dims=("y", "x"),
                    coords={"x": ("x", [10, 20], {"units": "km"}), "y": [1, 2], "time": 5,
                            "r": (("y", "x"), [[1, 2], [3, 4]])})


def close(cells):
    return radclosure.connect().evaluate({**AT_REST, **cells}, "Pxx", closure="m1", units="natural")


@pytest.mark.parametrize("index", [
    pd.Index([7, 5], name="zone"), pd.MultiIndex.from_tuples([(1, 2), (1, 3)], names=["i", "j"])])
def test_a_data_frame_gets_its_index_back(index):
    frame = pd.DataFrame({"E": [3.0, 6], **AT_REST}, index)
    result = close(frame)
    pd.testing.assert_series_equal(result.to_pandas()["Pxx"], (frame["E"] / 3).rename("Pxx"))
    assert result.to_xarray()["Pxx"].to_series().index.equals(index)


@pytest.mark.parametrize("grid", [GRID, GRID.T, GRID.stack(cell=("y", "x")), GRID[0, 0]],
                         ids=range(4))
def test_an_xarray_gets_its_coordinates_back(grid):
    got = close({"E": grid}).to_xarray()
    xr.testing.assert_identical(got["Pxx"], (grid / 3).rename("Pxx").assign_attrs(units="energy^4"))


def test_a_dataset_with_bins_and_a_step(evaluator):
    cells = xr.Dataset({"E": GRID, **AT_REST, "T": ("x", [1, 2]), "rho": 1, "cv": 1,
                        "chi_a": (("x", "bin"), np.ones((2, 3)))}, {"bin": [0, 1, 2]})
    for _ in range(2):
        cells = evaluator.relax(cells, dt=1, closure="m1", units="natural", opacity="bins",
                                bin_edges=[0, 1, 2, 3]).to_xarray()
    assert cells["E"].dims == ("y", "x") and not cells["status"].any()


def test_several_axes_make_a_multi_index():
    assert close({"E": GRID}).to_pandas().loc[(2, 10), "Pxx"] == 3
    assert close({"E": GRID.values}).to_pandas().loc[(1, 0), "Pxx"] == 3
    assert close({"E": GRID.values}).to_xarray()["Pxx"].dims == ("dim_0", "dim_1")
    assert close({"E": 3}).to_pandas()["Pxx"].tolist() == [1]


@pytest.mark.parametrize("energy, flux, phrase", [
    (pd.Series([3, 6]), pd.Series([0, 0], [1, 0]), "different labels"),
    (GRID, 0 * GRID.rename(x="face"), "the dimensions 'x' and 'face'"),
    (GRID, 0 * GRID.rename(x="i", y="j"), "the dimensions 'y' and 'j'"),
    (GRID, 0 * GRID.assign_coords(x=[15, 25]), "different labels"),
], ids=range(4))
def test_labels_that_disagree(energy, flux, phrase):
    with pytest.warns(UserWarning, match=f"'E' and 'Fx' have {phrase}"):
        np.testing.assert_allclose(close({"E": energy, "Fx": flux})["Pxx"], energy / 3)


def test_dimensions_of_other_names_span_a_grid():
    energy = xr.DataArray([3.0, 6], dims="x")
    got = close({"E": energy, "Fx": xr.DataArray([0, 0, 3], dims="case")}).to_xarray()
    assert got["Pxx"].dims == ("x", "case")
    np.testing.assert_allclose(got["Pxx"], [[1, 1, 3], [2, 2, 6 * 0.464816]], rtol=1e-6)
    with pytest.warns(UserWarning, match="each pair of their values is a cell"):
        assert close({"E": energy, "Fx": 0 * energy.rename(x="case")})["Pxx"].shape == (2, 2)


def test_an_array_without_names_among_transposed_ones():
    with pytest.warns(UserWarning, match=r"'Fy' names none; it is taken as \(y = 2, x = 2\)"):
        close({"E": GRID, "Fx": 0 * GRID.T, "Fy": np.zeros((2, 2))})


@pytest.mark.parametrize("energy", [
    pd.Series([3, pd.NA], dtype="Float64"), pd.Series([3, pd.NA], dtype=object), [3, pd.NA],
    pd.array([3, None], dtype="Int32"), np.array([3, pd.NA]), [3, None]], ids=range(6))
def test_na_is_an_invalid_cell(energy):
    result = close({"E": energy})
    assert result.status.tolist() == [0, radclosure.Status.INVALID] and result["Pxx"][0] == 1
