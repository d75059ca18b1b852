from toeup.studies import demo


def test_the_demo_compares_no_stimulation_with_each_mode(tmp_path, capsys):
    demo.main(tmp_path, strides=4)
    lines = capsys.readouterr().out.splitlines()
    rows = {line.split()[0]: line.split() for line in lines[3:8]}
    assert lines[0].startswith("Simulation")
    assert list(rows) == ["none", "trapezoid", "open", "paper", "adaptive"]
    dropped = rows.pop("none")
    assert (dropped[4], *dropped[-2:]) == ("0/2", "4/4", "0.0")
    assert all(float(row[1]) > float(dropped[1]) + 8 and float(row[-1]) > 20 for row in rows.values())
    aims = {" ".join(line.split()[:2]): line.split() for line in lines[-5:-1]}
    assert list(aims) == ["slow, pitch", "slow, ankle", "fast, pitch", "fast, ankle"]
    assert float(aims["slow, ankle"][-1]) < float(aims["slow, pitch"][-1])
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in ("demo.png", "aims.png"))
