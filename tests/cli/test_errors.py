"""Bad input gets one message with a cure that works. A bug does not pass for bad input."""

import os
import re
import shlex
import subprocess
import sys

import pytest

import zoomort

DAYS, EGGS = "vertical --durations C5=10", "eggs --development-time 3"


@pytest.mark.parametrize(
    ("command", "text"),
    [
        (DAYS, "C5,adult\n40,20\n-1.23456789e-05,3\n"),
        (DAYS, "C5,adult\n40,20\nnot counted,3\n"),
        (DAYS, "C5,adult\n40,20\ninf,3\n"),
        (DAYS, "C5;adult\n1.234;20\n"),
        (DAYS, "C5,CV,adult\n40,41,20\n"),
        (f"{DAYS} --counted", "sample,stage,density\n1,C5,40\n1,adult,20\n"),
        (DAYS, "sample,stage,count,volume\n1,C5,40,\n1,adult,20,2\n"),
        (DAYS, "sample,stage,count,volume\n1,C5,40,2\n1,adult,20,2\n2,C5,4,0\n"),
        (DAYS, "sample,stage,abundance,unit\n1,C5,4,per m2\n1,adult,2,per m2\n2,C5,3,per m3\n"),
        (DAYS, "sample,stage,value,parameter\n1,C5,40,number\n1,C5,4,biomass\n1,adult,20,number\n"),
        (EGGS, "date,animals,eggs\n3/6/24,200,100\n7/6/24,260,90\n"),
        (EGGS, "day,juvenile,adults,one egg\n0,9,5,3\n"),
        ("eggs --model daphnia", "day,animals,eggs,temp\n0,200,100,288\n4,260,90,289\n"),
        ("eggs --model daphnia", "day,animals,eggs,temp\n0,200,100,999\n4,260,90,15\n"),
        ("size --development-time 3 --von-bertalanffy 2,0.1", "day,length,eggs,density\n0,1,,9\n0,2,3,9\n2,1,1,9\n"),
        ("duration --model daphnia", "day,wtr_1,wtr_9\n0,15,9\n9,15,9\n"),
    ],
)
def test_following_the_cure_gives_a_result(run, refused, write, command, text):
    arguments = [*command.split(), write(text)]
    for _ in range(3):  # a cure for one cell may bring up the next
        message = refused(*arguments)
        assert "`" not in message
        arguments += shlex.split(re.search(r"""--[a-z-]+(=\S+| '[^']*'| "[^"]*"| [^\s,]+)""", message)[0])
        if run(*arguments, exit_code=None).exit_code == 0:
            return
    pytest.fail(message)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("vertical --example --taxon Acartia", "--taxon Acartia selects nothing"),
        ("vertical --example --column length=C1", "nothing here reads the role length"),
        ("vertical --example --column temperature=true_mortality", "would not use here"),
        ("vertical --example --column sex=sample", "would not use here"),
        ("vertical --example --unit sample=hours", "is no unit for"),
        ("vertical --example --absent missing", "is for long tables"),
        ("vertical --example --duration-correlation 0.5", "--duration-correlation needs --duration-error"),
        ("vertical --example --durations C1=3,C2=3,C3=3,C4=3,C5=3 --temperature 6", "--temperature would not be used"),
        ("vertical --example --missing other.csv:0", "names none of the files"),
        ("vertical --example --resamples 1", "--resamples must be"),
        ("eggs --example --taxon Bosmina", "selects nothing"),
        ("injury --example --taxon Bosmina", "selects nothing"),
        ("size --example --between haul --taxon Bosmina", "selects nothing"),
        ("hatching --example --curve --taxon Bosmina", "selects nothing"),
        ("duration --example --end 2024-05-20 --every 2", "--every"),
        ("duration --example --model daphnia --taxon Oithona_similis", "different models"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(refused, command, cause):
    assert cause in refused(*command.split())


def test_column_reaches_every_file_that_has_the_name(run, write):
    animals = write("Tag,Laenge,eggs\n0,0.6,0\n0,1.5,0\n3,0.7,0\n3,1.6,0\n", "a.csv")
    options = [
        "--column",
        "day=Tag",
        "--column",
        "length=Laenge",
        "--column",
        "animals=Dichte",
        "--edges",
        "0.5",
        "--development-time",
        "3",
    ]
    found = run("size", animals, write("Tag,Dichte\n0,400\n3,300\n"), *options, "--von-bertalanffy", "2.4,0.07")
    assert found.table["mortality"].item() == pytest.approx(0.095894, abs=1e-6)


def test_python_is_told_of_keywords():
    with pytest.raises(zoomort.InputError, match=r"read_table\(\.\.\., missing=\['-9'\]\)"):
        zoomort.survey.vertical(zoomort.simulate.vertical(rng=1).assign(C5=-9))


def test_a_bug_is_not_shown_as_the_users_error(run, monkeypatch):
    monkeypatch.setattr("zoomort._methods.vertical.batches.estimate_pairs", lambda *_: int("x"))
    with pytest.raises(ValueError, match="invalid literal"):
        run("vertical", "--example")


def test_a_plot_with_too_many_panels_costs_no_table(run, write, tmp_path):
    path = write("site,C5,adult\n" + "".join(f"{site},4,2\n" for site in range(60)))
    result = run(*DAYS.split(), path, "--by", "site", "-o", tmp_path / "a.csv", "--plot", tmp_path / "a.png")
    assert "a.png was not written: 60 groups are too many" in result.stderr
    assert sorted(os.listdir(tmp_path)) == ["a.csv", path.name]


@pytest.mark.parametrize(("option", "broken"), [("--plot a.png", "plot.draw"), ("--report a.html", "report.page")])
def test_nor_does_any_other_failure_to_draw(run, write, tmp_path, monkeypatch, option, broken):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(f"zoomort.{broken}", lambda *_, **__: 1 / 0)
    result = run(*DAYS.split(), write("C5,adult\n4,2\n5,3\n"), *option.split(), exit_code=2)
    assert "C5/adult" in result.stdout
    assert f"{option.split()[1]} was not written: division by zero" in result.stderr


@pytest.mark.parametrize("command", ["models", "duration --example --model calanus-glacialis"])
@pytest.mark.sweep(every=2)
def test_many_stages_can_be_drawn(run, tmp_path, command):
    run(*command.split(), "--plot", tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_plot_is_written_though_the_pipe_is_closed(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "zoomort", "vertical", "--example", "--plot", tmp_path / "a.svg"]
    subprocess.run(command, stdout=writer, stderr=subprocess.DEVNULL, check=False)
    os.close(writer)
    assert "<svg" in (tmp_path / "a.svg").read_text("utf-8")


@pytest.mark.parametrize(("page", "command"), [("ascii", "injury --help"), ("cp1251", "simulate injury --help")])
def test_help_prints_in_any_code_page(page, command):
    environment = os.environ | {"PYTHONIOENCODING": page}
    done = subprocess.run([sys.executable, "-m", "zoomort", *command.split()], env=environment, capture_output=True)
    assert (done.returncode, done.stdout[:6]) == (0, b"Usage:")
