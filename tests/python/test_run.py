"""agp run, on small shell scripts."""

import itertools
import json
import math
import os
import signal
import subprocess
from pathlib import Path

import pytest
from agp import _process
from agp._output import last_line, read_numbers
from agp._template import Template
from support import command_line, is_alive, logged, mpi_launch, pids, wait_until

BOWL = """awk -v x="$1" 'BEGIN { print "step 1"; printf "%.17g\\n\\n", (x - 0.3) ^ 2 }'"""
LOGGED = "--var x=0:1 --log log.csv --resume"


def script(body, name="sim"):
    Path(name).write_text(f"#!/bin/sh\n{body}\n")
    Path(name).chmod(0o755)


def start(flags, *command):
    return subprocess.Popen(
        ["agp", "run", *flags.split(), "--", *(command or ("./sim", "{x}"))],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def run(flags, *command, status=0):
    return command_line(["run", *flags.split(), "--", *(command or ("./sim", "{x}"))], status)


def test_numbers_in_every_spelling():
    assert read_numbers(" 1.0D-3, -.5d+2;3.\t1.5-100 2q0 -Infinity") == [1e-3, -50, 3, 1.5e-100, 2, -math.inf]
    for line in ("error 3", "1_000", "********", "2024-10", "1e", ""):
        assert read_numbers(line) == []
    Path("out").write_bytes(b"\xff" * 200_000 + b"\n10%\r2.5\r\n \n")
    assert last_line(Path("out")) == "2.5"
    Path("out").write_text("x" + "1" * 200_000)
    assert read_numbers(last_line(Path("out"))) == []


def test_templates_leave_other_braces():
    template = Template('{"a": {k}} {k:.1e} {{k}} ${HOME} {print $1} {m}', {"k": 0.0, "m": ""}, "here")
    assert template.fill({"k": 0.25, "m": "{k}"}) == '{"a": 0.25} 2.5e-01 {k} ${HOME} {print $1} {k}'


def test_kinds_constraints_and_the_summary():
    script(
        """awk -v k="$1" -v n="$2" -v m="$3" 'BEGIN { if (n !~ /^[0-9]+$/) exit 1
        printf "%.17g %g\\n", (log(k) / log(10) + 3) ^ 2 + n + (m != "$(fine);"), 3 - n }' | tr e D"""
    )
    flags = (
        "--var k=1e-6:1:log --var n=2:6:int --var m=coarse,$(fine); --constraints 1 --log log.csv --resume"
    )
    command = "./sim", "{k}", "{n}", "{m}"
    summary = run(f"{flags} --max-trials 150 --start k=1,n=4,m=coarse --json", *command)
    assert summary["x"] == {"k": pytest.approx(1e-3, rel=0.05), "n": 3, "m": "$(fine);"}
    assert summary["success"] and summary["failures"] == 0 and logged()[0] == [1, 4, "coarse", -1, 14]
    assert sorted(os.listdir()) == ["log.csv", "sim"]
    script("exit 1")
    text = run(f"{flags} --max-trials 150 --start k=1,n=4,m=coarse --progress", *command)
    assert "  n = 3\n" in text and "150/150" in text


def test_residuals_and_equalities():
    script("""awk -v x="$1" -v y="$2" 'BEGIN { printf "%.17g,%.17g,%.17g", x - 1, y - 2, x - y }'""")
    flags = "--var x=-3:3 --var y=-3:3 --residuals 2 --equalities 1 --max-trials 80 --json"
    assert run(flags, "./sim", "{x}", "{y}")["x"] == pytest.approx({"x": 1.5, "y": 1.5}, abs=1e-3)


def test_templates_in_folders_of_their_own_on_several_workers():
    Path("in.txt.tmpl").write_bytes(b"\xe9 {trial}\r\n{x}")
    Path("in.txt").write_text("a file of an earlier run")
    # No trial ends until three have begun.
    script('until [ -d ../000003 ]; do sleep 0.01; done; tail -n 1 "$1"', "sim.sh")
    for limit in (5, 8):
        flags = (
            f"{LOGGED} --template in.txt.tmpl --trial-dir runs --workers 3 --maximize --max-trials {limit}"
        )
        run(flags, "sh", "sim.sh", "./in.txt")
    assert len(os.listdir("runs")) == 8 and all(x == value for x, value in logged())
    x = json.loads(Path("runs/000007/trial.json").read_text())["variables"]["x"]
    assert Path("runs/000007/in.txt").read_bytes() == b"\xe9 7\r\n" + repr(x).encode()
    summary = run("--var x=2:3 --template in.txt.tmpl --max-trials 3 --json", "tail", "-n1", "{input}")
    assert summary["fun"] == summary["x"]["x"]


@pytest.mark.parametrize("failure", ["echo 0; exit 3", "kill -KILL $$", "echo diverged", "echo NaN"])
def test_a_failure_is_an_undefined_trial_whose_output_is_kept(failure):
    script(f'case $1 in 0.[5-9]*) echo "bad $1" >&2; {failure};; *) {BOWL};; esac')
    summary = run(f"{LOGGED} --start x=0.5 --max-trials 30 --json")
    undefined = [x for x, value in logged() if math.isnan(value)]
    assert summary["x"]["x"] == pytest.approx(0.3, abs=1e-4) and summary["failures"] == len(undefined)
    kept = {path.read_text() for path in Path(summary["folder"]).glob("*/stderr.txt")}
    assert kept == {f"bad {x}\n" for x in undefined} and 0.5 in undefined


def test_a_resumed_run_tells_a_failing_point_from_a_broken_command():
    script(BOWL)
    run(f"{LOGGED} --max-trials 3")
    assert "none was logged" in run(f"{LOGGED} --max-trials 5", "sh", "typo", "{x}", status=1)
    assert len(logged()) == 3
    script(f'grep -q "^$1," log.csv && {BOWL}')
    assert run(f"{LOGGED} --max-trials 5 --json")["failures"] == 2
    assert min(os.listdir("log.csv.failures")) == "000004"


@pytest.mark.parametrize("flags", ["", "--workers 4", "--workers 3 --batch 6"])
def test_an_outage_spends_no_budget(flags):
    script(f'[ "$2" -le 10 ] || {{ echo "no licence" >&2; exit 1; }}; {BOWL}')
    text = run(f"{LOGGED} --max-trials 200 {flags}", "./sim", "{x}", "{trial}", status=1)
    assert "worked before now fails too" in text and "no licence" in text
    assert sum(not math.isnan(value) for _, value in logged()) == 10
    assert len(logged()) == 10 and len(os.listdir("log.csv.failures")) <= 30
    script(BOWL)
    summary = run(f"{LOGGED} --max-trials 60 --json {flags}")
    assert (summary["nfev"], summary["failures"]) == (60, 0)


def test_a_launcher_that_refuses_for_a_while_costs_no_point():
    script(f"case $2 in 3|4|5|6|7) exit 1;; 12) kill -TERM $$;; esac; {BOWL}")
    summary = run(f"{LOGGED} --max-trials 14 --json", "./sim", "{x}", "{trial}")
    assert (summary["nfev"], summary["failures"]) == (14, 0)


@pytest.mark.parametrize("flags", ["--failures-in-a-row 5", "--workers 3", "--failures-in-a-row 0"])
def test_a_program_that_fails_at_most_points_is_no_outage(flags):
    script(f"case $1 in 0.3|0.30*) {BOWL};; *) exit 1;; esac")
    summary = run(f"{LOGGED} --start x=0.305 --max-trials 60 --json {flags}")
    assert (
        summary["nfev"] == 60 and summary["failures"] == sum(math.isnan(value) for _, value in logged()) > 20
    )


def test_a_closed_output_ends_it_quietly():
    script(f"until [ -e closed ]; do sleep 0.01; done; {BOWL}")
    job = start(f"{LOGGED} --max-trials 2 --json")
    job.stdout.close()
    Path("closed").touch()
    assert (job.stderr.read(), job.wait(60), len(logged())) == ("", -signal.SIGPIPE, 2)


def test_the_time_limit_ends_the_whole_group(monkeypatch):
    ticks = itertools.count()

    def clock():
        """Time passes only while the latest trial hangs."""
        return next(ticks) if pids(max(Path("log.csv.failures").iterdir())) else 0

    monkeypatch.setattr(_process, "monotonic", clock)
    script(
        f"""[ "$1" = 0.5 ] || {{ {BOWL}; exit; }}
        trap "" TERM; sleep 600 & trap - TERM; touch "$2/$!.pid"; wait"""
    )
    summary = run(f"{LOGGED} --start x=0.5 --timeout 1.5 --max-trials 3 --json", "./sim", "{x}", "{dir}")
    assert summary["failures"] == 1 and len(pids()) == 2
    wait_until(lambda: not any(map(is_alive, pids())))
    assert "limit" in Path("log.csv.failures/000001/trial.json").read_text()


@pytest.mark.parametrize("target", ["-1e-3", "-.5E+0", "-1."])
def test_numbers_as_arguments(target):
    flags = f"--var x=-1:1 --target {target} --max-trials 2e1 --workers 1e18 --batch 1 --json"
    assert run(flags, "echo", "{x}")["stop"] == "target"


def test_the_program_s_own_flags_stay_as_they_are():
    script('[ "$1 $2" = "--target -1e-3" ] && echo $3')
    command_line(["run", "--var", "x=0:1", "--max-trials", "1", "./sim", "--target", "-1e-3", "{x}"])


def test_workers_need_no_memory_of_their_own():
    limited = "ulimit -S -s 65536 && ulimit -S -v 2000000 && exec agp run --workers 2000 --max-trials 40"
    output = subprocess.check_output(["sh", "-c", f"{limited} --var x=0:1 -- echo {{x}}"], text=True)
    assert "Trials: 40" in output


def test_a_summary_that_cannot_be_written_goes_to_standard_error():
    command = "agp run --var x=2:2 -- echo {x} >/dev/full"
    job = subprocess.run(["sh", "-c", command], stderr=subprocess.PIPE, text=True)
    assert (
        job.returncode == 1 and job.stderr.startswith("agp run: cannot") and job.stderr.endswith("x = 2.0\n")
    )


@pytest.mark.parametrize(
    ("flags", "command", "status", "words"),
    [
        ("", "./simm {x}", 2, "./simm is not found"),
        ("", "sim {x}", 2, "did you mean ./sim"),
        ("", "./sim {y}", 2, "{y} in the command"),
        ("", "./sim {x:d}", 2, "{x:d}"),
        ("", "./sim", 2, "{x} is in neither"),
        ("--template sim", "./sim {x}", 2, "{input}"),
        ("--template absent", "./sim {x}", 2, "absent"),
        ("--var y=1", "./sim {x}", 2, "LOW:HIGH"),
        ("--var y=0:1:log", "./sim {x} {y}", 2, "positive"),
        ("--var y=0:1:log", "./sim {x} {y}", 2, 'variable "y" has'),
        ("--var y=2:1", "./sim {x} {y}", 2, "y=2:1: the lower bound"),
        ("--start x=3", "./sim {x}", 2, 'variable "x" = 3.0 is outside'),
        ("--max-trials 2.5", "./sim {x}", 2, "not a whole number"),
        ("--workers -1", "./sim {x}", 2, "not a whole number"),
        ("--seed nan", "./sim {x}", 2, "not a whole number"),
        ("--batch 1e99999999", "./sim {x}", 2, "not a whole number"),
        ("--constraints 1e19", "./sim {x}", 2, "constraints"),
        ("--timeout -1e0", "./sim {x}", 2, "above 0"),
        ("--max-seconds -inf", "./sim {x}", 2, "max_seconds"),
        ("--trial-dir sim", "./sim {x}", 1, "exists"),
        ("--var n=0:0:int", "./sim {x} {n:c}", 1, "null"),
        ("--max-trails 5", "./sim {x}", 2, "did you mean --max-trials?"),
        ("--trial-dir runs --max-trials 2", "./calls-sim {x}", 1, "where relative paths in it begin"),
        ("--constraints 1", "./sim {x}", 1, "not 2 numbers"),
        ("--workers 2", "env ./simm {x}", 1, "simm"),
        ("--max-trials 2", "sh simm {x}", 1, "none was logged"),
        ("", "./no-interpreter {x}", 1, "no-interpreter"),
    ],
)
def test_mistakes_are_named_and_not_logged(flags, command, status, words):
    script(BOWL)
    script("./sim $1", "calls-sim")
    script("", "no-interpreter")
    Path("no-interpreter").write_text("#!/nonexistent\n")
    assert words in run(f"{LOGGED} {flags}", *command.split(), status=status)
    assert not Path("log.csv").exists() or logged() == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_is_a_stop_and_the_run_resumes(number):
    script(f'[ "$2" -le 4 ] || {{ trap "echo -9; exit 0" TERM; touch $$.pid; sleep 600 & wait; }}; {BOWL}')
    job = start(f"{LOGGED} --workers 2 --json", "./sim", "{x}", "{trial}")
    wait_until(lambda: len(pids()) == 2)
    os.killpg(job.pid, number)
    summary = json.loads(job.communicate(timeout=60)[0])
    assert (job.returncode, summary["stop"], summary["nfev"]) == (128 + number, "interrupted", 4)
    assert not any(map(is_alive, pids()))
    script(BOWL)
    assert run(f"{LOGGED} --max-trials 8 --json")["nfev"] == 8
    assert all(value == pytest.approx((x - 0.3) ** 2) for x, value in logged())


def test_a_command_in_quotes_is_explained():
    script(BOWL)
    assert "leave out the quotes" in run("--var x=0:1", "./sim {x}", status=2)


def test_likely_slips_draw_a_warning():
    script(BOWL)
    assert "for a range, write x=0:1.5" in run("--var x=0,1.5")
    assert "warning" not in run("--var x=0,1,2 --start x=1")
    assert "repeat --start" in run("--var x=0,1,2 --start x=1,x=2")


def test_the_first_failure_is_told_before_the_next_trial_ends():
    script('[ -e began ] && exec sleep 600; touch began; echo "noise = 3"')
    job = start("--var x=0:1")
    try:
        assert "a trial failed: the program ended with the line 'noise = 3'" in job.stderr.readline()
    finally:
        job.terminate()
        job.communicate(timeout=120)


def test_workers_that_share_a_file_draw_a_warning():
    flags = "--var x=0:1 --workers 2 --max-trials 20 --log log.csv"
    script(f"echo $1 >>calls; {BOWL}")
    assert "warning" not in run(flags)
    os.remove("log.csv")
    # Each trial gives the file another time, however coarse the file system's clock.
    script(f'echo step >$2; touch -d "@$2" $2; mv $2 out; {BOWL}')
    assert run(flags, "./sim", "{x}", "{trial}").count("'out' was rewritten") == 1


def test_a_run_to_the_limit_goes_past_the_own_stop():
    script(BOWL)
    own = run(f"{LOGGED} --effort 0.1 --json")
    longer = run(f"{LOGGED} --effort 0.1 --json --run-to-limit --max-trials {own['nfev'] + 20}")
    assert (own["stop"], longer["stop"], longer["nfev"]) == ("accuracy", "max_trials", own["nfev"] + 20)


def test_behind_a_launcher():
    script(f'[ "$OMPI_COMM_WORLD_RANK" = 1 ] || exit 0; {BOWL}')
    summary = run("--var x=0:1 --trial-dir runs --max-trials 3 --json", *mpi_launch(2), "./sim", "{x}")
    assert summary["failures"] == 0 and summary["fun"] == pytest.approx((summary["x"]["x"] - 0.3) ** 2)
