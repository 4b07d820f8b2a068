"""A plan's notes and powers of c, and that every client gives the same."""

import contextlib
import ctypes
import json
import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest
from programs import BUILD, SOURCE, Server, radclosure as command, refusal, run

import radclosure
from radclosure.v1 import closure_service_pb2 as messages

FIELDS = {"N": 1e9, "E": 1e-2, "Fx": 1e8, "Fy": 0, "Fz": 0}
CELL = {**FIELDS, "rho": 1e-12, "T": 1e4, "cv": 1e8, "dt": 1e-3, "chi_a": 1e-9}
DUST = {"opacity": "table:dust"}
STAR = {"sets": "star,ir", "star.emits": "none"}
SHAPE = {"statistics": "fermion", "opacity": "spectrum", "spectrum": "1e-13 1e-9,1e-10 1e-8"}
STEP = "state,gas,exchange"

# The closure, its options, the wanted outputs, further inputs, and the notes that are right.
CASES = [
    ("m1", {**STAR, **DUST}, STEP, {}, ["no-colour"]),
    ("m1", {**STAR, **DUST}, "extinction", {}, ["no-colour"]),
    ("m1", {**STAR, **DUST}, "flux", {}, []),
    ("m1", {**STAR, **DUST}, "ir.extinction", {}, []),
    ("m1", {**STAR, **DUST, "star.number": "yes"}, STEP, {}, []),
    ("m1", {**STAR, **DUST, "number": "no"}, STEP, {}, []),
    ("m1", STAR, STEP, {}, []),
    ("m1", {"emits": "none", "psi": "2"}, STEP, {}, ["no-colour"]),
    ("m1", DUST, STEP, {}, []),
    ("m1", DUST, STEP, {"inject_E": 1}, ["no-colour"]),
    ("m1", {"sets": "a,b", "a.emits": "0:1e-12", "b.emits": "1e-12:inf", **DUST}, STEP,
     {"b.inject_E": 1}, ["no-colour"]),
    ("fld-larsen", {"emits": "none", **DUST}, "flux", {"dE_dx": 0, "dE_dy": 0, "dE_dz": 0},
     ["no-colour"]),
    ("grad5", {**STAR, "opacity": "table:grey"}, STEP, {}, ["thermal-means"]),
    ("grad5", {"opacity": "table:grey"}, STEP, {}, []),
    ("m1", {"opacity": "compton"}, STEP, {}, ["compton-no-colour"]),
    ("minerbo", {"opacity": "compton", "emits": "none"}, "G_E", {}, ["compton-no-colour"]),
    ("m1", {"opacity": "compton"}, "means", {}, []),
    ("m1", {"opacity": "compton", "number": "yes"}, STEP, {}, []),
    ("grad5", {"opacity": "compton,free-free"}, STEP, {}, []),
    ("grad5", {"psi": "1"}, STEP, {}, ["polynomial-spectrum"]),
    ("grad5", {"opacity": "free-free"}, "extinction", {}, ["polynomial-spectrum"]),
    ("grad5", {"opacity": "free-free"}, "extinction,means", {}, []),
    ("grad5", {"opacity": "free-free"}, "flux", {}, []),
    ("grad5", {"psi": "1", "spectrum-model": "polynomial"}, STEP, {}, []),
    ("grad5", {"psi": "1", "spectrum-model": "positive"}, STEP, {}, []),
    ("grad5", SHAPE, "extinction", {}, ["polynomial-spectrum"]),
    ("grad5", SHAPE, "extinction", {"eta": 1}, []),
    ("m1", STAR, "geometry", {}, ["no-derivatives"]),
    ("m1", {}, "geometry", {"dgyy_dx": 1}, []),
]


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    (folder / "dust").write_text("energy,kappa_a\n1e-18,1e-2\n1e-8,1e8\n")
    (folder / "grey").write_text("T,rho,kappaP\n1,1e-20,1\n1,1,1\n1e6,1e-20,9\n1e6,1,9\n")
    return {name: folder / name for name in ("dust", "grey")}


def table_flags(tables):
    return [f"--opacity-table={name}={path}" for name, path in tables.items()]


@pytest.fixture(scope="module")
def server(tables):
    with Server(*table_flags(tables)) as running:
        yield running


@pytest.fixture(scope="module")
def kinds():
    return {note.name: note.text for note in radclosure.connect("embedded").describe().notes}


def by_python(evaluator, operation, closure, options, want, cells):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(2):
            result = getattr(evaluator, operation)(cells, want, closure=closure, **options)
            assert result.status != radclosure.Status.INVALID
    return [str(one.message) for one in caught if one.category is radclosure.ModelWarning]


def by_command(flags, operation, closure, options, want, cells):
    row = ",".join(map(str, cells.values())) + "\n"
    said = command(operation.removesuffix("uate"), "-", "--closure", closure, "--want", want,
                   *flags, *(f"--option={name}={value}" for name, value in options.items()),
                   input=",".join(cells) + "\n" + row * 2).stderr
    return re.findall(r"^radclosure: note: (?!these|absent)(.*)", said, re.M)


def by_c(address, operation, closure, options, want, cells):
    c = ctypes.CDLL(str(BUILD / "libradclosure.so.1"))
    c.radclosure_batch_create.restype = ctypes.c_void_p
    evaluator, lines = ctypes.c_void_p(), ctypes.c_char_p()
    batch = ctypes.c_void_p(c.radclosure_batch_create(ctypes.c_size_t(1)))
    assert c.radclosure_connect(address.encode(), None, ctypes.byref(evaluator)) == 0
    c.radclosure_batch_set_closure(batch, closure.encode())
    for name, value in options.items():
        c.radclosure_batch_set_option(batch, name.encode(), value.encode())
    for name, value in cells.items():
        c.radclosure_batch_set_constant(batch, name.encode(), ctypes.c_double(value))
    assert c.radclosure_notes(evaluator, int(operation == "relax"), batch, want.encode(),
                              ctypes.byref(lines)) == 0
    text = lines.value.decode()
    c.radclosure_free(lines)
    c.radclosure_batch_destroy(batch)
    c.radclosure_close(evaluator)
    return [line for line in text.splitlines() if not line.startswith("these")]


@pytest.mark.parametrize("closure, options, want, more, names", CASES, ids=range(len(CASES)))
def test_every_client_gives_the_same_notes_once(closure, options, want, more, names, server, tables,
                                                kinds):
    request = ("relax" if want == STEP else "evaluate", closure, options, want, {**CELL, **more})
    texts = by_python(radclosure.connect("embedded", opacity_tables=tables), *request)
    assert [re.sub(r"^in the set star, ", "", text) for text in texts] == [kinds[n] for n in names]
    with radclosure.connect(server.address) as remote:
        assert by_python(remote, *request) == texts
    assert by_command(table_flags(tables), *request) == texts
    assert by_command(["--server", server.address], *request) == texts
    assert by_c(server.address, *request) == texts


def test_node_gives_them_too(server, kinds):
    requests = [["OPERATION_RELAX" if want == STEP else "OPERATION_EVALUATE",
                 {"closure": closure, "options": options}, {**CELL, **more}, want.split(",")]
                for closure, options, want, more, _ in CASES]
    program = f"""import {{ connect }} from '{SOURCE}/client/examples/node/client.mjs';
        const client = connect('{server.address}');
        for (const request of {json.dumps(requests)})
          console.log((await client.notes(...request)).map((note) => note.name).join());
        client.close();"""
    assert run("node", "--input-type=module", "-e", program).stdout.splitlines() == [
        ",".join(case[-1]) for case in CASES]


def test_describe_lists_each_kind(kinds, server):
    assert set(kinds) == {name for case in CASES for name in case[-1]}
    text = command("describe", "--closure", "m1", "--server", server.address).stdout
    assert [name for name in kinds if f"  {name}: {kinds[name]}\n" not in text] == []


def test_many_sets_share_one_note():
    sets = {f"s{i}": {} for i in range(60)}
    note, = radclosure.connect().plan(STEP, operation="relax", closure="m1", sets=sets,
                                      emits="none", psi=1).notes
    assert note.text.startswith("in the sets s0 s1 s2 ... s59, ") and "number=yes" in note.text


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_advice_gives_x_rays_the_right_sign():
    """Dilute photons at 1e7 K heat a gas at 1e6 K, though aT⁴ = E would put them at 6e4 K."""
    evaluator = radclosure.connect()
    rays = evaluator.initialize({"T": 1e7, "dilution": 1e5 / 7.5657e13}, closure="grad5")
    cells = {**rays, "rho": 1e-14, "T": 1e6, "cv": 2e8}
    heat = [evaluator.relax(cells, dt=0.01, closure="m1", opacity="compton", number=number)["dE"]
            for number in (False, True)]
    assert heat[0] < 0 < heat[1]


@pytest.mark.parametrize("operation, want, options, unused", [
    ("relax", STEP, {**STAR, "star.reduced-c": 0.1, "baryon-mass": 1}, ["baryon-mass"]),
    ("relax", STEP, {"lepton": 1, "baryon-mass": 1, "light": "beam"}, ["light"]),
    ("evaluate", "ir.G_E", {**STAR, "star.psi": 1, "opacity": "columns"}, []),
    ("evaluate", "flux", {**STAR, "star.psi": 1, "opacity": "columns"}, ["opacity"]),
    ("evaluate", "star.bounds", {**STAR, "reduced-c": 0.5}, []),
    ("evaluate", "bounds", {"reduced-c": 0.5, "gas": "fixed"}, ["gas", "reduced-c"]),
    ("initialize", "state", {"light": "beam", "opacity": "thomson"}, ["opacity"])])
def test_a_plan_names_the_options_that_no_set_uses(operation, want, options, unused):
    plan = radclosure.connect().plan(want, operation=operation, closure="m1", **options)
    assert list(plan.unused_options) == unused


def odd(name):
    moment = re.fullmatch(r"(?:[NFLQ]|Q\d_|spectral_N)([xyz]*)", name)
    return len(moment[1]) % 2 if moment else 0


def power_by_name(column):
    """The manual's rule."""
    name = column.rpartition(".")[2].removeprefix("S_").removeprefix("inject_")
    if flux := re.fullmatch(r"(.+)_flux_[xyz]", name):
        return 1 - odd(flux[1])
    if derivative := re.fullmatch(r"d(.+)_d(.+)", name):
        return odd(derivative[1]) - odd(derivative[2])
    return odd(name)


def test_each_column_has_the_manuals_power_of_c(server):
    for address in ("embedded", server.address):
        with radclosure.connect(address) as evaluator:
            plans = [plan for closure in evaluator.describe().closures
                     for plan in (closure.columns, closure.relax_columns)]
            plans += [evaluator.plan("mixed_flux", components="covariant", sets="a"),
                      evaluator.plan("state", operation="initialize", light="beam")]
        columns = [column for plan in plans for column in (*plan.inputs, *plan.outputs)]
        assert {column.power_of_c for column in columns} == {-1, 0, 1}
        assert [c.name for c in columns if c.power_of_c != power_by_name(c.name)] == []


@contextlib.contextmanager
def older_server(address):
    """Passes each call on, and leaves out what a plan of release 0.2 lacks."""
    def plan(request, context):
        answer = messages.PlanResponse.FromString(channel.unary_unary(f"/{service}/Plan")(request))
        for column in (*answer.inputs, *answer.outputs):
            column.power_of_c = 0
        return messages.PlanResponse(inputs=answer.inputs,
                                     outputs=answer.outputs).SerializeToString()

    service = "radclosure.v1.ClosureService"
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        older = grpc.server(ThreadPoolExecutor(4), [grpc.method_handlers_generic_handler(service, {
            "Plan": grpc.unary_unary_rpc_method_handler(plan),
            "Evaluate": grpc.unary_unary_rpc_method_handler(
                lambda request, _: channel.unary_unary(f"/{service}/Evaluate")(request)),
            "EvaluateStream": grpc.stream_stream_rpc_method_handler(
                lambda requests, _: map(channel.unary_unary(f"/{service}/Evaluate"), requests))})])
        port = older.add_insecure_port("127.0.0.1:0")
        older.start()
        try:
            yield f"127.0.0.1:{port}"
        finally:
            older.stop(None).wait()


def test_an_older_server_is_never_given_f_over_c_for_f(server):
    cell = {"E": 3, "Fx": 0, "Fy": 0, "Fz": 0}
    with older_server(server.address) as address, radclosure.connect(address) as evaluator:
        np.testing.assert_allclose(evaluator.evaluate(cell, closure="m1")["Pxx"], 1)
        with pytest.raises(radclosure.InvalidArgument, match="too old"):
            evaluator.evaluate(cell, closure="m1", flux_over_c=True)
        assert "too old" in refusal("eval", "-", "--closure", "m1", "--dims", 1, "--flux-over-c",
                                    "--server", address, input="E,Fx\n3,0\n")
