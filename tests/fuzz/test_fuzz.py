"""Short seeded runs of libFuzzer. RADCLOSURE_FUZZ_RUNS makes them longer."""

import os

import plain
import pytest
from plain import messages
from programs import BUILD, SOURCE, run


def requests():
    gas = {"T": 1, "chi_a": [1, 2, 3], "rho": 1, "cv": 1, "dt": 1}
    fields = {"N": 1, "Nx": 0, "Ny": 0, "Nz": 0, "Q": 11, "Qxx": 3, "Qyy": 4,
              **dict.fromkeys(["Qx", "Qy", "Qz", "Qxy", "Qxz", "Qyz"], 0)}
    places = [messages.Place(name=name, offset=80 * i, stride=1)
              for i, name in enumerate(["E", "Fx", "Fy", "Fz", "Pxx"])]
    by_call = [
        (0, plain.request(3, ["flux", "speeds"])),
        (1, plain.request(3, ["extinction"], "grad14", {
            "opacity": "spectrum", "spectrum": "1 2,3 4", "psi": "1.5"}, **fields, **gas)),
        (2, plain.request(3, ["state", "gas"], options={"gamma": "1.4"}, **gas)),
        (4, plain.request(3, ["state"], "grad5", {"light": "beam"}, T=1, ray_x=1)),
        (6, messages.ShareRequest(method=messages.Method(closure="m1"), cells=3, inputs=places[:4],
                                  outputs=places[4:], status_offset=800)),
        (7, messages.PlanRequest(outputs=["extinction"], method=messages.Method(
            options={"units": "si", "opacity": "thomson,free-free:gaunt=1.2"})))]
    return [bytes([call]) + message.SerializeToString() for call, message in by_call]


def tables():
    texts = [(SOURCE / "deploy/sample.csv").read_text(),
             '# note\n"E [erg/cm^3]";Fx (W m-2);Fy;Fz\r\n1,5;2;3D-3;−4\r\n',
             "# [1]=E [2]=Fx [3]=Fy [4]=Fz\n1.0-100 2\t3 nan\n", "0.1 1,3 2,3 9,20 0.5",
             "T,rho,kappa_R,kappa_P\n1e4,1,1,2\n1e4,2,1,2\n2e4,1,1,2\n2e4,2,3,2\n",
             "X=0.7 Z=0.02\n log R\n\nlogT -8.0 -7.5\n\n3.75 -0.5 -0.4\n3.80 9.999 0.1\n"]
    return [text.encode() for text in texts] + [texts[1].encode("utf-16")]


@pytest.mark.parametrize("seeds", [requests, tables])
def test_fuzz(seeds, tmp_path):
    fuzzer = BUILD / f"tests/fuzz/fuzz_{seeds.__name__}"
    if not fuzzer.exists():
        pytest.skip("tests/sanitize.sh builds the fuzzers")
    for number, seed in enumerate(seeds()):
        (tmp_path / str(number)).write_bytes(seed)
    runs = os.environ.get("RADCLOSURE_FUZZ_RUNS", 30_000)
    done = run(fuzzer, "-seed=1", f"-runs={runs}", "-timeout=60", "-max_len=2000", "-verbosity=0",
               "-print_final_stats=1", f"-artifact_prefix={BUILD}/", tmp_path, timeout=None)
    assert f"number_of_executed_units: {runs}" in done.stderr
