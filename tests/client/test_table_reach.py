"""A cell is outside_table where over a tenth of its radiation is beyond a table's energies."""

import numpy as np
import pytest
from programs import Server

import radclosure

OUTSIDE = radclosure.Status.OUTSIDE_TABLE
K, HC = 1.380649e-16, 6.62607015e-27 * 29979245800.0
SHORTEST = HC / 1e-5  # 0.1 µm, in erg
GAS = dict(rho=1e-10, T=30.0, cv=1e20)
pytestmark = pytest.mark.filterwarnings("ignore::radclosure.UnusedInputWarning",
                                        "ignore::radclosure.ModelWarning")


def temperature_with(share, energy):
    """Of the black body that has this share of its energy below that one."""
    x = np.linspace(1e-4, 40, 100_000)
    below = np.cumsum(x ** 3 / np.expm1(x))
    return energy / K / np.interp(share, below / below[-1], x)


COLOURS = np.array([5800, temperature_with(0.92, SHORTEST), temperature_with(0.88, SHORTEST), 1e5])
STATUSES = [0, 0, OUTSIDE, OUTSIDE]


@pytest.fixture(scope="module", params=["embedded", "remote"])
def evaluator(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    texts = dict(dust="1\n3\n0.1 1e4\n1 1e3\n100 1\n",
                 hard=f"energy,kappa_a\n{SHORTEST},1\n{1e3 * SHORTEST},2\n",
                 gas="T,rho,kappaR\n1,1e-20,1\n1,1,1\n1e7,1e-20,1\n1e7,1,1\n")
    for name, text in texts.items():
        (folder / name).write_text(text)
    if request.param == "embedded":
        yield radclosure.connect("embedded", opacity_tables={name: folder / name for name in texts})
        return
    with Server(*(f"--opacity-table={name}={folder / name}" for name in texts)) as server:
        yield radclosure.connect(server.address)


def statuses(evaluator, cells, **options):
    """They are the same for the terms and for a step."""
    found = list(evaluator.evaluate(cells, "extinction", **options).status)
    assert list(evaluator.relax(cells, dt=1e-3, **options).status) == found
    return found


@pytest.mark.parametrize("closure, dilution", [("grad14", 1e-9), ("grad5", 1e-9), ("m1", 1)])
@pytest.mark.parametrize("emits", ["all", "none"])
def test_hot_light_on_cold_dust(evaluator, closure, dilution, emits):
    light = evaluator.initialize(dict(T=COLOURS, dilution=dilution), closure=closure)
    options = dict(closure=closure, opacity="table:dust", emits=emits)
    assert statuses(evaluator, dict(light, **GAS), **options) == STATUSES
    assert statuses(evaluator, dict(light, **GAS, dust_to_gas=0), **options) == [0] * 4


@pytest.mark.parametrize("closure", ["grad14", "m1"])
def test_a_hot_gas_under_cold_light(evaluator, closure):
    light = evaluator.initialize(dict(T=30.0), closure=closure)
    cells = {**light, **GAS, "T": COLOURS}
    assert statuses(evaluator, cells, closure=closure, opacity="table:dust") == STATUSES
    evaporated = "table:dust:above=gas:from=1000:to=1500"
    assert statuses(evaluator, cells, closure=closure, opacity=evaporated) == [0] * 4


def test_only_dust_goes_on_to_longer_waves(evaluator):
    t = np.array([temperature_with(0.08, SHORTEST), temperature_with(0.12, SHORTEST), 1])
    cells = {**evaluator.initialize(dict(T=t)), **GAS, "T": t}
    assert statuses(evaluator, cells, opacity="table:hard") == [0, OUTSIDE, OUTSIDE]
    assert statuses(evaluator, cells, opacity="table:dust")[2] == 0


@pytest.mark.parametrize("closure", ["grad5", "m1"])
def test_a_band_within_a_table_is_never_beyond_it(evaluator, closure):
    soft = dict(emits=f"0:{SHORTEST}", opacity="table:dust")
    hard = dict(emits=f"{SHORTEST}:inf", opacity="table:hard")
    t = np.array([3e4, 1e5])
    options = dict(closure=closure, sets=dict(soft=soft, hard=hard))
    cells = {**evaluator.initialize(dict(T=t), **options), **GAS, "T": t}
    assert statuses(evaluator, cells, **options) == [0, 0]
    hard["opacity"] = "table:dust"
    assert statuses(evaluator, cells, **options) == [OUTSIDE, OUTSIDE]


def test_the_limit_is_the_same_in_other_units(evaluator):
    light = evaluator.initialize(dict(T=COLOURS), closure="m1", units="si")
    cells = dict(light, rho=1e-7, T=30.0, cv=1e16)
    assert statuses(evaluator, cells, closure="m1", opacity="table:dust", units="si") == STATUSES
