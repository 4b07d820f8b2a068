"""Each line of `serve --config` acts as its flag does."""

import pytest
import radclosure
from programs import Server

NUMBERS = "1e-9 1e3 1 2\n1e-9 1e7 3 4\n1 1e3 5 6\n1 1e7 7 8\n"
COLUMNS = ":columns=rho,T,kappaR,kappaP"


@pytest.fixture(autouse=True)
def in_folder_of_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plain").write_text(NUMBERS)
    for name in ("named", "X=0.7,Z=0.02", "two words", "run #3", "it's"):
        (tmp_path / name).write_text("rho T kappaR kappaP\n" + NUMBERS)


def tables_of(*flags):
    with Server(*flags) as server, radclosure.connect(server.address) as evaluator:
        return evaluator.describe().tables


@pytest.mark.parametrize("value, tables", [
    (f"z=plain{COLUMNS}", [f"z=plain{COLUMNS}"]),
    (f'"z=plain{COLUMNS}"  # it\'s quoted\r', [f"z=plain{COLUMNS}"]),
    ("z=X=0.7,Z=0.02", ["z=X=0.7,Z=0.02"]),
    ("z=two words", ["z=two words"]),
    ("'z=run #3'", ["z=run #3"]),
    ("z=it's  # isn't quoted", ["z=it's"]),
    (f"a=plain{COLUMNS}\nthreads = 1\nopacity-table = b=named", [f"a=plain{COLUMNS}", "b=named"]),
    (f'["a=plain{COLUMNS}",\n b=named, ]', [f"a=plain{COLUMNS}", "b=named"]),
    # Earlier releases took these for lists.
    ("a=named, b=named", ["a=named", "b=named"]),
    ('a=named "b=two words"', ["a=named", "b=two words"]),
])
def test_a_table_is_as_its_flag_gives_it(tmp_path, value, tables):
    (tmp_path / "serve.conf").write_text(f"opacity-table = {value}\n")
    found = tables_of("--config", "serve.conf")
    assert len(found) == len(tables)
    assert found == tables_of(*(f"--opacity-table={table}" for table in tables))


def test_other_values_keep_their_commas_and_blanks(tmp_path):
    (tmp_path / "a, b").write_text(64 * "7")
    (tmp_path / "serve.conf").write_text(
        "; old style\n[default]\ntoken-file = a, b\nmax-memory = 2 GiB\ninsecure\n")
    with Server("--config", "serve.conf") as server:
        with pytest.raises(radclosure.Unauthenticated):
            radclosure.connect(server.address).describe()
        assert radclosure.connect(server.address, token_file="a, b").describe().closures
