from programs import BUILD, Server, run


def test_the_module(tmp_path):
    with Server(listen=f"unix:{tmp_path}/s") as server:
        done = run(BUILD / "tests/module_test", env={"RADCLOSURE_SERVER": server.address})
    assert (done.stdout, done.stderr) == ("passed\n", "")
