import csv
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time

import pytest
import sinter

from mbqc_lattice import InputError, InputWarning, noise
from mbqc_lattice.support.files import locked
from tests.conftest import EXAMPLES, SAMPLES

RATES = {"storage": [0.1, 0.13, 0.145, 0.2]}


def totals(path):
    return sorted(
        (str(stats.json_metadata), stats.shots, stats.errors) for stats in sinter.read_stats_from_csv_files(path)
    )


def test_a_scan_finds_the_crossing_in_both_protocols(tmp_path):
    points = noise.scan(RATES, 600_000, tmp_path / "s.csv", protocols=["wheel", "paper"], seed=1, workers=1)
    crossings = noise.pseudo_thresholds(points)
    assert [(c["scheme"], c["wins"]) for c in crossings] == [
        ("wheel, five-qubit", "below"),
        ("paper, five-qubit", "below"),
    ]
    assert [c["value"] for c in crossings] == pytest.approx([0.13763] * 2, abs=0.003)
    assert noise.read_scan(tmp_path / "s.csv") == points


def test_an_interrupted_scan_resumes_with_nothing_lost(tmp_path):
    whole, cut = tmp_path / "whole.csv", tmp_path / "cut.csv"
    noise.scan(RATES, 50_000, whole, seed=1, workers=1)
    lines = whole.read_text().splitlines()
    # Saved again by a Windows editor, after a crash in the middle of a row.
    cut.write_bytes("\r\n".join([*lines[:8], lines[8][:70]]).encode("utf-8-sig"))
    noise.scan(RATES, 50_000, cut, seed=1, workers=1)
    assert totals(cut) == totals(whole) and cut.read_text().splitlines()[:8] == lines[:8]


def test_ctrl_c_stops_a_scan_cleanly(tmp_path):
    command = [sys.executable, "-m", "mbqc_lattice", "scan", "--rate", "circuit=0.001", "--shots", str(10**11)]
    path = tmp_path / "s.csv"
    # A background job ignores Ctrl-C and passes that on, which a terminal would not.
    as_in_a_terminal = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    process = subprocess.Popen([*command, "-o", path], stderr=subprocess.PIPE, text=True, **as_in_a_terminal)
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline and not (path.exists() and path.read_text().count("\n") > 5):
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate(timeout=60)[1].strip() == "error: interrupted" and process.returncode == 130
    assert noise.read_scan(path)[0]["shots"] > 10_000


def test_another_file_is_never_overwritten(write):
    path = write("thesis.csv", "name,mark\nx,1\n")
    with pytest.raises(InputError, match=r"thesis\.csv:1: this is not a scan's file"):
        noise.scan(RATES, 10, path)
    assert path.read_text() == "name,mark\nx,1\n"


def test_a_stored_scan_still_opens():
    points = noise.read_scan(SAMPLES / "scan-v1.csv")
    assert [(point["code"], point["storage"], point["shots"]) for point in points] == [
        ("five-qubit", 0.1, 20000),
        ("none", 0.1, 20000),
    ]


def test_plots_and_sinter_read_the_file(cli, tmp_path):
    result = cli(
        "scan", "--rate", "storage=0.01:0.3:3", "--shots", 9000, "-o", "s.csv", "--plot", "curves.svg", "--json"
    )
    assert len(json.loads(result.out)["points"]) == 6 and "no code" in (tmp_path / "curves.svg").read_text()
    rates = ("--rate", "storage=0.03,0.3", "--rate", "circuit=0,1e-3")
    assert cli("scan", *rates, "--shots", 9000, "-o", "m.csv", "--plot", "map.svg").status == 0
    assert "wheel, five-qubit wins" in (tmp_path / "map.svg").read_text()
    program = shutil.which("sinter", path=os.path.dirname(sys.executable))
    subprocess.run(
        [program, "plot", "--in", "s.csv", "--x_func", "m.storage", "--group_func", "m.code", "--out", "s.png"],
        check=True,
    )
    assert (tmp_path / "s.png").stat().st_size > 5000


def test_a_dask_cluster_gives_the_same_scan_though_a_worker_dies(tmp_path):
    from distributed import Client, LocalCluster

    arguments = ({"circuit": [1e-3]}, 3_000_000)
    noise.scan(*arguments, tmp_path / "here.csv", seed=1, workers=1)
    path = tmp_path / "cluster.csv"
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options, local_directory=str(tmp_path)) as cluster, Client(cluster) as client:
        victim, rows_at_death = next(iter(client.run(os.getpid).values())), []

        def kill_once_under_way():
            deadline = time.monotonic() + 120
            while time.monotonic() < deadline and not (path.exists() and path.read_text().count("\n") > 6):
                time.sleep(0.005)
            os.kill(victim, signal.SIGKILL)
            rows_at_death.append(path.read_text().count("\n"))

        killer = threading.Thread(target=kill_once_under_way)
        killer.start()
        noise.scan(*arguments, path, seed=1, dask=cluster.scheduler_address)
        killer.join()
    assert totals(path) == totals(tmp_path / "here.csv") and rows_at_death[0] < path.read_text().count("\n")


@pytest.mark.parametrize(
    ("delimiter", "spelling"), [(";", str.title), ("\t", str.upper), (" ", str), (",", " {} ".format)]
)
def test_a_file_that_a_spreadsheet_saved_resumes(tmp_path, delimiter, spelling):
    whole, saved = tmp_path / "whole.csv", tmp_path / "saved.csv"
    noise.scan({"storage": [0.1]}, 30_000, whole, seed=1, workers=1)
    header, *rows = csv.reader(whole.read_text().splitlines()[:3], skipinitialspace=True)
    rows = [[*row[:3], row[3].replace(".", ","), *row[4:-1], "{}", "my note"] for row in rows]
    with saved.open("w", encoding="utf-8-sig", newline="") as stream:
        csv.writer(stream, delimiter=delimiter).writerows([[*map(spelling, header), "notes"], *rows])
    noise.scan({"storage": [0.1]}, 30_000, saved, seed=1, workers=1)
    assert totals(saved) == totals(whole) and saved.read_text().count("my note") == 2


def test_rows_with_no_schedule_key_resume_and_discards_count(tmp_path):
    path = tmp_path / "s.csv"
    before, _ = noise.scan({"storage": [0.1]}, 8000, path, workers=1)
    path.write_text(re.sub(r'""schedule"":""\w+"",', "", path.read_text()).replace("         0,", "      4000,", 1))
    after, _ = noise.scan({"storage": [0.1]}, 8000, path, workers=1)
    assert (after["shots"], after["discards"], after["rate"]) == (8000, 4000, before["errors"] / 4000)
    assert len(totals(path)) == 2 and path.read_text().count("\n") == 3


def test_two_schedules_of_one_program_stay_apart(cli):
    for name, flags in (("a", ()), ("b", ("--no-optimize",)), ("bare", ("--code", "none"))):
        cli("compile", EXAMPLES / "toffoli.qasm", "-o", f"{name}.json", *flags)
    result = cli("scan", "a.json", "b.json", "bare.json", "--rate", "storage=0.01,0.3", "--shots", 4000, "-o", "s.csv")
    for name in "ab":
        assert result.out.count(f"toffoli: wheel, five-qubit ({name}.json), storage") == 2


def test_a_crossing_has_an_interval_that_holds_the_truth(tmp_path):
    (crossing,) = noise.pseudo_thresholds(
        noise.scan({"storage": [0.01, 0.05, 0.3]}, 20_000, tmp_path / "s.csv", seed=1)
    )
    assert crossing["interval"] == [0.05, 0.3] and 0.05 < crossing["value"] < 0.3


def test_a_plot_cannot_overwrite_the_scan(cli, tmp_path):
    result = cli("scan", "--rate", "storage=0.1,0.2", "-o", "s.svg", "--plot", "./s.svg")
    assert result.status == 2 and "overwrite" in result.err and not (tmp_path / "s.svg").exists()


def test_a_rate_with_nowhere_to_strike_says_so(cli):
    cli("compile", EXAMPLES / "rotation.mbqc", "-o", "s.json")
    for command in (("run",), ("noise", "--shots", 100), ("export", "-o", "s.stim")):
        assert "storage has no effect" in cli(*command, "s.json", "--noise", "storage=0.1").err
        assert "no effect" not in cli(*command, "s.json", "--noise", "circuit=0.1").err


def test_workers_end_when_a_scan_is_killed(tmp_path):
    command = [sys.executable, "-m", "mbqc_lattice", "scan", "--rate", "circuit=0.001", "--shots", str(10**11)]
    path = tmp_path / "s.csv"
    process = subprocess.Popen([*command, "--workers", "2", "-o", path], stdout=subprocess.PIPE)
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline and not (path.exists() and path.read_text().count("\n") > 5):
        time.sleep(0.05)
    process.kill()
    # The workers share the pipe, so it only closes once they have all gone.
    assert process.communicate(timeout=60)[0] == b""


def test_two_scans_cannot_share_a_file(cli, tmp_path):
    scan = ["scan", "--code", "five-qubit", "--rate", "storage=0.1", "--shots", 100, "--workers", 1, "-o", "s.csv"]
    with locked(tmp_path / "s.csv"):
        refused = cli(*scan)
    assert refused.status == 2 and "another process is writing" in refused.err
    assert cli(*scan).status == 0
    assert [path.name for path in tmp_path.iterdir()] == ["s.csv"]


def test_a_scan_goes_to_standard_output(cli, tmp_path, write):
    result = cli("scan", "--code", "five-qubit", "--rate", "storage=0.1", "--shots", 100, "--workers", 1, "-o", "-")
    assert result.status == 0 and not list(tmp_path.iterdir())
    assert [stats.shots for stats in sinter.read_stats_from_csv_files(write("s.csv", result.out))] == [100, 100]


def test_a_compressed_scan_resumes(tmp_path):
    path = tmp_path / "s.csv.gz"
    for shots in (100, 300):
        points = noise.scan({"storage": [0.1]}, shots, path, codes=["five-qubit"], seed=1, workers=1)
    assert path.read_bytes().startswith(b"\x1f\x8b") and points == noise.read_scan(path)
    assert [point["shots"] for point in points] == [300, 300]


def test_points_that_cannot_be_resumed_are_named(tmp_path):
    path = tmp_path / "s.csv"
    noise.scan({"storage": [0.1]}, 100, path, codes=["five-qubit"], seed=1, workers=1)
    path.write_text(re.sub("[0-9a-f]{64}", lambda identity: identity[0][::-1], path.read_text()))
    with pytest.warns(InputWarning, match="2 of these points cannot be resumed"):
        noise.scan({"storage": [0.1]}, 100, path, codes=["five-qubit"], seed=1, workers=1)
    assert [stats.shots for stats in sinter.read_stats_from_csv_files(path)] == [100] * 4
