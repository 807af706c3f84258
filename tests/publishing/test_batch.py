"""`riskbook batch`."""

from support import html_text, rows


def test_every_faulty_row_is_named_before_anything_runs(probe, tmp_path):
    (tmp_path / "s.csv").write_text("scenario,size\na,1\nb,-1\nc,x\na,2\n")
    message = probe("batch", "pinhas", "s.csv", "--out", "out", code=2).stderr
    assert all(f"line {line}:" in message for line in (3, 4, 5)) and "line 2:" not in message
    assert not (tmp_path / "out").exists()
    (tmp_path / "s.csv").write_text("scenario,sise\na,1\n")
    assert "'size'" in probe("batch", "pinhas", "s.csv", "--out", "out", code=2).stderr


def test_a_failure_loses_nothing_and_a_second_run_does_only_what_changed(probe, tmp_path):
    study = tmp_path / "study"
    study.mkdir()
    (study / "in.csv").write_text("one")
    table = "scenario,size,act,data\n../up,1,,\n=<i>b</i>,2,{},\nfile,3,,in.csv\n"
    command = ["batch", "pinhas", "study/s.csv", "--out", "out", "--format", "html"]
    (study / "s.csv").write_text(table.format("crash"))
    probe(*command, code=1)
    summary = rows(tmp_path / "out/summary.csv")
    assert [(r["scenario"], r["status"], r["double"]) for r in summary] == [
        ("../up", "ok", "2.0"),
        ("'=<i>b</i>", "failed", ""),
        ("file", "ok", "6.0"),
    ]
    assert summary[1]["message"].endswith("division by zero")
    assert "=<i>b</i> failed" in html_text(tmp_path / "out/summary.html")
    assert {path.name for path in tmp_path.iterdir()} == {"study", "out"}

    untouched = (tmp_path / "out/up/report.html").stat().st_mtime_ns
    (study / "s.csv").write_text(table.format(""))
    (study / "in.csv").write_text("two")
    assert "2 to run, 1 up to date" in probe(*command).stderr
    assert (tmp_path / "out/up/report.html").stat().st_mtime_ns == untouched
    assert [row["double"] for row in rows(tmp_path / "out/summary.csv")] == ["2.0", "4.0", "6.0"]
    assert not list(tmp_path.glob("out/*/notebook.failed.ipynb"))
    assert "0 to run" in probe(*command).stderr


def test_a_french_file_is_read_with_notes_and_folders_stay_put(probe, tmp_path):
    command = ["batch", "pinhas", "s.csv", "--out", "out", "--format", "html"]
    (tmp_path / "s.csv").write_text("Scénario;Size;Label\nété 1;0,25;1,5\nété/1;1 500;\n", "cp1252")
    assert "Windows-1252" in probe(*command).stderr
    assert [row["double"] for row in rows(tmp_path / "out/summary.csv")] == ["0.5", "3000.0"]
    assert '"0,25" is read as 0.25' in html_text(tmp_path / "out/summary.html")
    assert "Prose <1,5> ends" in html_text(tmp_path / "out/été-1/report.html")
    (tmp_path / "s.csv").write_text("Scénario;Size\nété/1;1500\n", "cp1252")
    assert "0 to run, 1 up to date" in probe(*command).stderr
    assert rows(tmp_path / "out/summary.csv")[0]["folder"] == "été-1-2"
