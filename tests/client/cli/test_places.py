"""The fixture `place` does send commands to a server, also those of the tests in C++."""

import re
import subprocess

import pytest
from programs import BUILD, IS_SANITIZED, SOURCE, radclosure, run

PXX = ["eval", "-", "--closure", "m1", "--units", "natural", "--dims", 1, "--want", "Pxx"]


def served(place):
    return place.server.metric("cells_total") if place.server else 0


def test_a_command_is_served_in_its_place(place):
    before = served(place)
    assert radclosure(*PXX, input="E,Fx\n3,0\n").stdout == "Pxx,status\n1,ok\n"
    assert served(place) - before == (0 if place.name == "in_process" else 1)


def test_another_outcome_than_in_the_first_place_fails(place, first_outcomes):
    other = type(place)("elsewhere", None, "/nowhere", first_outcomes["this test", place.name])
    again = type(place)(place.name, None, "/nowhere", first_outcomes["this test", place.name])
    other.compare("eval", subprocess.CompletedProcess([], 0, "1.0", ""), [])
    with pytest.raises(pytest.fail.Exception, match="elsewhere"):
        again.compare("eval", subprocess.CompletedProcess([], 0, "1.1", ""), [])


def test_the_tests_in_cpp_pass_through_a_server(place):
    if IS_SANITIZED or not place.server:
        pytest.skip("CTest runs them in-process, and the sanitizers' build lacks them")
    tests = [f"{suite}.{name}" for path in sorted(SOURCE.glob("tests/client/cli/*_test.cc"))
             for suite, name in re.findall(r"^TEST(?:_F)?\((\w+), (\w+)\)", path.read_text(), re.M)
             if not name.startswith(("Bench", "Compare"))]  # these two take no server
    before = served(place)
    done = run(BUILD / "tests/service_tests", "--gtest_filter=" + ":".join(tests))
    assert len(tests) >= 15 and f"[  PASSED  ] {len(tests)} tests" in done.stdout
    assert served(place) > before
