import csv
import io
import os
import pty
import resource
import signal
import subprocess

import numpy as np
import pytest
from programs import RADCLOSURE, numbers, radclosure, refusal, wait_until

M1 = ["--closure", "m1", "--units", "natural", "--want", "Pxx"]
CLEAN = "E,Fx,Fy,Fz\n150000,0,0,0\n2.5,-1.25,1e-105,0\n"


def saved_by_numpy(**options):
    text = io.StringIO()
    np.savetxt(text, np.stack(list(numbers(CLEAN).values()), axis=1), **options)
    return text.getvalue()


FORMS = {
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "semicolons": CLEAN.replace(",", ";"),
    "quoted commas": 'E,Fx,Fy,Fz\n150000,0,0,0\n"2,5","-1,25",1e-105,0\n',
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and commas": CLEAN.replace(",", "\t").replace(".", ","),
    "aligned": "".join("".join(f"{field:>12}" for field in line.split(",")) + "\n"
                       for line in CLEAN.splitlines()),
    "double tabs": CLEAN.replace(",", "\t\t").replace("E\t", "E"),
    "numpy": saved_by_numpy(header="E Fx Fy Fz"),
    "numpy, mixed": saved_by_numpy(header="Run 7: E is in my units\nE Fx Fy Fz", delimiter=","),
    "title": "Run 7, with E and Fx\n\n1 2\n" + CLEAN,
    "comments": "# E Fx Fy Fz are the fields\n" + CLEAN.replace("Fz\n", "Fz\n# at t = 0\n"),
    "rule": CLEAN.replace("Fz\n", "Fz\n-------\n"),
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n \n,,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "excel": "sep=;\r\n" + CLEAN.replace(",", ";").replace("\n", "\r\n") + "\x1a",
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": ("Strahlung \u03b2 \U0001f31f\r\n" + CLEAN).encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "typeset": CLEAN.replace("-1.25", "\u00a0\u22121.25"),
    "units": CLEAN.replace("E,Fx", "E [MeV^4] , Fx (energy^4)"),
    "aligned units": CLEAN.replace(",", "  ").replace("E ", "E [ MeV^4 ] "),
    "fortran": " E Fx Fy Fz\n 1.5D+05 0. 0. 0.\n 0.25d1 -.125E+01 1.0-105 0.0Q0\n",
    "exact name wins": "e,E,Fx,Fy,Fz\n7,150000,0,0,0\n7,2.5,-1.25,1e-105,0\n",
    "text over lines": 'E,Fx,Fy,Fz,remark\n150000,0,0,0,"a\n\nb"\n2.5,-1.25,1e-105,0,#N/A\n',
    "wrapped heading": 'E,Fx,Fy,Fz,"radius\n[cm]"\n150000,0,0,0,5\n2.5,-1.25,1e-105,0,6\n',
    "wrapped units": CLEAN.replace(",", ";").replace("\n", "\r\n").replace(
        "E;Fx", '"E\n[MeV^4]";"Fx\n\n(MeV^4)"'),
    "wrapped and joined": 'A 12" plate\n"the\nzone",E,Fx,Fy,Fz\n1,150000,0,0,0\n'
                          '"the\nzone",E,Fx,Fy,Fz\n2,2.5,-1.25,1e-105,0\n',
    "numbered rows": "#,E,Fx,Fy,Fz\n1,150000,0,0,0\n#N/A,2.5,-1.25,1e-105,0\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(table, form):
    done = radclosure("eval", table(FORMS[form]), *M1[:-1], "state")
    assert done.stdout == "E,Fx,Fy,Fz,status\n150000,0,0,0,ok\n2.5,-1.25,1e-105,0,ok\n"
    assert done.stderr == ""


@pytest.mark.parametrize("text, phrase", [
    ("E;Fx;Fy;Fz\n1,500;0;0;0\n", "in.txt:2: in '1,500' the mark may be"),
    ("E;Fx;Fy;Fz\n1.500;0;0;0\n2,5;0;0;0\n", "in.txt:2: in '1.500' the mark may be"),
    ("E;Fx;Fy;Fz\n2,5;0;0;0\n1.5;0;0;0\n", "in.txt:3: column 'E' holds '1.5', but"),
    ("E;Fx;Fy;Fz\n1.234,5;0;0;0\n", "in.txt:2: column 'E' holds '1.234,5'"),
    ("E;Fx;Fy;Fz\n1,5,0,0\n", "in.txt:2: this row has 1 fields"),
    ("E,Fx,Fy,Fz\n1,5,0,0,0\n", "in.txt:2: this row has 5 fields, but the header has 4; with dec"),
    ("E Fx Fy Fz\n1 0 0 0\n1 0 0\n", "in.txt:3: this row has 3 fields"),
    ("E Fx Fy Fz\n1 ****** 0 0\n", "too wide for its Fortran format"),
    ("E Fx Fy Fz\n1-105 0 0 0\n", "in.txt:2: column 'E' holds '1-105'"),
    ("E,fx,FX,Fy,Fz\n1,0,0,0,0\n", "in.txt:1: both 'fx' and 'FX' could be column 'Fx'"),
    ("1,0,0,0\n2,0,0,0\n", "in.txt:1: there is no header"),
    ("1,0,0,0\nE,Fx,Fy,Fz\n2,0,0,0\n", "in.txt:1: this row of numbers is above the header"),
    ("# E Fx Fy Fz\n# Fx E Fy Fz\n1 0 0 0\n", "in.txt:2: both this line and line 1"),
    ("# E Fx Fy Fz\n1 0 0 0\n# Fx E Fy Fz\n0 1 0 0\n", "in.txt:3: this is a second header"),
    ("# E Fx Fy Fz\n# MeV^4 - - -\n1 0 0 0\n# keV^4 - - -\n", "in.txt:4: this is a second row of"),
    ("erad,F_x,Fz,r\n1,0,0,0\n", "'E' (is it 'erad'?), 'Fx' (is it 'F_x'?), 'Fy'."),
    (b"\x1f\x8b\x08\x00", "compressed with gzip, and is cut short"),
    (CLEAN.encode("utf-16")[:-1], "middle of a UTF-16 character"),
])
def test_what_is_ambiguous_is_refused(table, text, phrase):
    assert phrase in refusal("eval", table(text), *M1)


def test_a_mark_in_doubt_is_settled_by_a_flag_or_another_number(table):
    text = "E;Fx;Fy;Fz\n1,500;0;0;0\n"
    assert radclosure("eval", table(text), *M1, "--decimal", "comma").stdout.endswith("\n0.5,ok\n")
    assert "\n0.5,ok\n" in radclosure("eval", table(text + "0,3;0;0;0\n"), *M1).stdout


@pytest.mark.parametrize("text, phrase", [
    ("e,FX,Fy,Fz\n3,0,0,0\n", "by letter case alone, 'e' is taken as 'E', 'FX' is taken as 'Fx'"),
    ("E,Fx,Fy,Fz\n3,0,0,0\n#6,0,0,0\n", "in.txt:3: this line looks like a row"),
    ("E (lab),Fx,Fy,Fz\n3,0,0,0\n", "cannot check the unit 'lab'"),
])
def test_a_guess_is_reported(table, text, phrase):
    done = radclosure("eval", table(text), *M1)
    assert done.stdout == "Pxx,status\n1,ok\n"
    assert phrase in done.stderr


@pytest.mark.parametrize("units, energy, flux, agree", [
    ("cgs", "erg/cm^3", "erg/cm2/s", True),
    ("cgs", "erg cm\u207b\u00b3", "erg/(cm**2 s)", True),
    ("cgs", "dyn cm-2", "cgs", True),
    ("si", "J/m3", "W m^-2", True),
    ("cgs", "J/m^3", "", False),
    ("cgs", "", "erg/cm^3", False),
    ("cgs", "MeV/fm^3", "", False),
    ("cgs", "1e9 erg/cm3", "", False),
    ("cgs", "code units", "", False),
    ("si", "erg/cm3", "", False),
    ("natural", "erg/cm3", "", False),
])
def test_units_are_held_against_the_flag(table, units, energy, flux, agree):
    done = radclosure("eval", table(f"E [{energy}],Fx [{flux}],Fy,Fz\n3,0,0,0\n"), "--closure",
                      "m1", "--units", units, check=False)
    assert (done.returncode, done.stderr == "") == ((0, True) if agree else (1, False))
    assert agree or f"column '{'E' if energy else 'Fx'}' is in '{energy or flux}'" in done.stderr


ECSV = "# %ECSV 1.0\n# ---\n# datatype:\n{}# schema: astropy-2.0\nE Fx Fy Fz\n"
SI_HEADERS = {
    "ecsv": ECSV.format("# - {name: E, unit: J / m3, datatype: float64}\n"),
    "ecsv, wrapped": ECSV.format(
        "# - {name: Fy, description: 'it''s a, unit: K'}\n"
        "# - {name: E, unit: J /\n#     m3}\n"),
    "ecsv, in blocks": ECSV.format(
        "# - name: E\n#   meta: !!omap\n#   - {unit: K}\n#   unit: J / m3\n# - name: Fx\n"),
    "comment": "# E Fx Fy Fz\n# [J/m^3] [W/m^2] [W/m^2] [W/m^2]\n",
    "above": "# (J m^-3) (W m^-2) (-) (-)\n# E Fx Fy Fz\n",
    "labelled": "E Fx Fy Fz\n# Units: J m-3  W m-2  W m-2  W m-2\n",
    "row": "E Fx Fy Fz\n--------\nJ/m3 W/m2 W/m2 W/m2\n",
    "commas": "E,Fx,Fy,Fz\nJ m^-3,W m^-2,,\n",
}


@pytest.mark.parametrize("form", SI_HEADERS)
def test_units_outside_the_header_line(table, form):
    path = table(SI_HEADERS[form] + ("3,8e8,0,0\n" if form == "commas" else "3 8e8 0 0\n"))
    assert "column 'E' is in 'J" in refusal("eval", path, "--closure", "m1")
    done = radclosure("eval", path, "--closure", "m1", "--units", "si")
    f = 8e8 / (3 * 299792458)
    levermore = (3 + 4 * f**2) / (5 + 2 * (4 - 3 * f**2)**0.5)
    assert (numbers(done.stdout)["Pxx"], done.stderr) == (pytest.approx([3 * levermore]), "")


@pytest.mark.parametrize("text, phrase", [
    ("# All in SI units.\nE Fx\n3 0\n", "suggests that column 'E' is in 'si'"),
    ("# 1: E, energy density [J/m^3]\nE Fx\n3 0\n", "suggests that column 'E' is in 'J/m^3'"),
    ("# zone E Fx\n# [J/m^3] [W/m^2]\n1 3 0\n", "in.txt:2: these units are not one for each"),
    ("E,Fx\n1.0e+00,2.500000e+10\n1.0e+00,2.500000e+1", "in.txt:3: the last line has no end"),
    ("Fx E\n0 0.3333333333\n0 1\n0 0.666666666667\n0 0.66", "'0.66' is shorter than the others"),
    ("E,Fx\n1.000e+00,2.5", "in.txt:2: the last line has no end"),
    ("zone,E,Fx\n1,3,0\n2,3,0\nTotal,6,0\n", "in.txt:4: the label 'Total' suggests a summary"),
    ("E;Fx;\u00e9\n3;0;a\n3;0;Grand total:\n3;0;MEAN\n", "'Grand total:' suggests a summary"),
    ("# Units: cgs\n# E (erg/cm3) at t = 3 (s)\n# (1) (2)\n# E Fx\n3 0\n", None),
    ("E,Fx\n1,-2.5e+10\n1,2.5e+10", None),
    ("E,Fx\n1,2.5e+10\n1,0\n", None),
    ("E,Fx,name\n1,0,long\n1,0,a", None),
    ("species,E,Fx\ntotal,3,0\ntotal,6,0\n", None),
])
def test_a_table_that_may_not_be_what_it_seems_gets_a_warning(table, text, phrase):
    said = radclosure("eval", table(text), "--closure", "m1", "--dims", "1").stderr
    assert "warning: " in said and phrase in said if phrase else said == ""


MEANS = "T,rho,kappaP\n1,1,1.00e+10\n1,2,1.00e+10\n2,1,1.00e+10\n2,2,1.00e+10"


@pytest.mark.parametrize("text, phrase", [
    ("logT  -2.0   -1.0\n3.75 -1.250 -1.125\n3.80 -0.500 -0.", "in.txt:3: the file seems to be"),
    (MEANS[:-1], "in.txt:5: the last line has no end"),
    (MEANS.replace("\n", "\n# [K],[kg/m3],[m2/kg]\n", 1), "column 'rho' is in 'kg/m3'"),
    ("n," + MEANS.replace("\n", "\n7,") + "\nTotal,6,6,4e10\n", "in.txt:6: the label 'Total'"),
])
def test_such_an_opacity_table_is_refused(table, text, phrase):
    assert phrase in refusal("describe", "--opacity-table", f"t={table(text)}")


def test_such_a_spectrum_gets_a_warning(table):
    done = radclosure("eval", "-", "--closure", "grad5", "--want", "G_E", "--opacity", "spectrum",
                      "--spectrum", table("energy,chi_a\n1,1.5e-10\n2,1.5e-1"),
                      input="N,E,Fx,Fy,Fz,T\n")
    assert "in.txt:3: the last line has no end" in done.stderr


def test_columns_that_differ_only_in_brackets(table):
    done = radclosure("eval", table("E,Fx,u[0],u[1]\n3,0,5,6\n"), *M1, "--dims", "1", "--keep",
                      "u[1],u[0]")
    assert done.stdout == "u[1],u[0],Pxx,status\n6,5,1,ok\n"


def test_map_and_set(table):
    path = table("erad,E,Fx\n3,99,7\n")
    flags = ["--map", "E=erad", "--set", "Fx=0,Fy=0", "--set", "Fz=0", "--set", "vx=0"]
    assert radclosure("eval", path, *M1, *flags).stdout == "Pxx,status\n1,ok\n"
    assert "'Vx' is unknown" in refusal("eval", path, *M1, *flags, "--set", "Vx=0")
    assert "no column 'frad'" in refusal("eval", path, *M1, "--map", "Fx=frad")
    assert "both --map and --set" in refusal("eval", path, *M1, *flags, "--set", "E=1")


def test_kept_text_stays_text(table):
    labels = ["=1+1", "-x", "@a", "a, \"b\"", "#3", "-1.50", "12345678901234567890", "3D2", ""]
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([["E", "r"], *([3, x] for x in labels)])
    flags = [*M1, "--set", "Fx=0", "--dims", "1", "--keep"]
    out = radclosure("eval", table(text.getvalue()), *flags, "r").stdout
    assert [row["r"] for row in csv.DictReader(io.StringIO(out))] == [
        "'=1+1", "'-x", "'@a", *labels[3:]]
    assert radclosure("eval", table("r;E\n1,5D3;3\n"), *flags, "r").stdout.endswith("1.5e3,1,ok\n")
    assert "cannot keep 'Pxx'" in refusal("eval", table("E,Pxx\n3,1\n"), *flags, "Pxx")


def moments_of_rays(rays):
    """Those of grad55, for particles of energies 1 and 2 along each ray."""
    columns = {}
    for order, stem in enumerate(["N", "E", "Q", "Q3", "Q4"]):
        for x, y, z in np.ndindex(order + 1, order + 1, 2):
            indices = "x" * x + "y" * y + "z" * z
            name = ("F" if order == 1 and indices else stem) + "_" * bool(order > 2 and indices)
            if x + y + z <= order:
                columns[name + indices] = (1 + 2**order) * np.prod(rays**[x, y, z], axis=1).sum()
    return columns


@pytest.mark.parametrize("dims", [1, 2])
def test_dims_fills_in_what_symmetry_fixes(table, dims):
    angles = np.arange(8) * np.pi / 4
    rays = [[mu, (1 - mu**2)**0.5 * np.cos(a), (1 - mu**2)**0.5 * np.sin(a)]
            for mu in (-0.5, 0.1, 0.8) for a in angles]
    full = moments_of_rays(np.array(rays + [[0, 1, 0]] * (dims - 1)))
    given = {name: v for name, v in full.items() if not set(name) & set("yz"[dims - 1:])}
    path = table(",".join(given) + "\n" + ",".join(map(str, given.values())) + "\n")
    got = numbers(radclosure("eval", path, "--closure", "grad55", "--units", "natural", "--want",
                             "state", "--dims", dims).stdout)
    assert len(got) == 55
    for name, value in full.items():
        assert got[name][0] == pytest.approx(value, abs=1e-11), name


def test_dims_follows_the_metric(table):
    path = table("N,E,Fx,Q,Qx,Qxx,gxx,gyy,gzz\n1,3,0,12,0,1,4,2,2\n")
    done = radclosure("eval", path, "--units", "natural", "--dims", "1", "--want", "Qyy,Pzz")
    assert list(numbers(done.stdout).values()) == pytest.approx([2, 0.5])


@pytest.mark.parametrize("units, flux, phrase", [
    ("natural", 1e10, "2 of 2 cells have |F| > cE. The likely cause is the units"),
    ("cgs", 0.5, "looks like F/c. The likely cause is the units"),
    ("cgs", 1e10, None), ("cgs", 0, None), ("natural", 1, None),
])
def test_a_flux_in_other_units_gets_a_warning(table, units, flux, phrase):
    done = radclosure("eval", table(f"E,Fx\n1,{flux}\n2,{flux}\n"), "--closure", "m1", "--dims",
                      "1", "--units", units)
    assert phrase in done.stderr if phrase else done.stderr == ""


@pytest.mark.parametrize("name", ["out.csv", "out.h5"])
def test_a_full_disk_leaves_the_old_file(table, tmp_path, name):
    radclosure("eval", table(CLEAN), *M1, "-o", tmp_path / name)
    old = (tmp_path / name).read_bytes()
    message = refusal(
        "eval", table(CLEAN + "1,0,0,0\n" * 50_000), *M1, "-o", tmp_path / name,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)))
    assert f"{name}: cannot write it: File too large" in message
    assert (tmp_path / name).read_bytes() == old
    assert sorted(os.listdir(tmp_path)) == ["in.txt", name]


def test_an_interrupted_run_leaves_nothing(tmp_path):
    with subprocess.Popen([RADCLOSURE, "eval", "-", *M1, "-o", tmp_path / "out.csv"],
                          stdin=subprocess.PIPE) as command:
        command.stdin.write(CLEAN.encode())
        command.stdin.flush()
        wait_until(lambda: os.listdir(tmp_path))
        command.terminate()
        assert command.wait() == -signal.SIGTERM
    assert os.listdir(tmp_path) == []


def test_a_terminal_shows_progress(table, tmp_path):
    path = table(CLEAN + "1,0,0,0\n" * 40_000)
    screen, terminal = pty.openpty()
    subprocess.run([RADCLOSURE, "eval", path, *M1, "-o", tmp_path / "out.csv"], stderr=terminal)
    os.close(terminal)
    assert b"\r16384 rows, 41%" in os.read(screen, 1000)
    os.close(screen)


def test_memory_is_flat_from_one_to_ten_million_rows(table, tmp_path, peak_kibibytes):
    peaks = []
    for rows in (1_000_000, 10_000_000):
        path = table("E,Fx,Fy,Fz\n" + "3,0,0,0\n" * rows)
        stored = tmp_path / f"{rows}.h5"
        peaks.append([peak_kibibytes("eval", path, *M1[:-1], "state", "--float32", "-o", stored),
                      peak_kibibytes("eval", stored, *M1, "-o", tmp_path / "out.csv")])
        assert (tmp_path / "out.csv").stat().st_size == len("Pxx,status\n") + rows * len("1,ok\n")
    np.testing.assert_allclose(peaks[1], peaks[0], atol=8000)
