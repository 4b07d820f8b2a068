from programs import BUILD, run


def test_the_module(server):
    done = run(BUILD / "tests/module_test", env={"RADCLOSURE_SERVER": server.address})
    assert (done.stdout, done.stderr) == ("passed\n", "")
