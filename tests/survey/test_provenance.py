import hashlib
import json

import pandas as pd

import zoomort
from zoomort import development, survey

TABLE = "sample,C4,C5,adult,temperature\n1,40,30,9,6\n2,35,33,12,7\n3,52,28,7,8\n"


def test_an_unseeded_result_can_be_made_again_from_its_provenance(write):
    table = pd.read_csv(write(TABLE))
    first = survey.vertical(table, model="calanus-finmarchicus", n_resamples=99)
    made = json.loads(json.dumps(first.attrs["provenance"], allow_nan=False))
    assert (made["version"], made["function"]) == (zoomort.__version__, "survey.vertical")
    assert made["model"]["stages"]["C4"]["a"] == development.published("calanus-finmarchicus")["C4"].a
    again = survey.vertical(**made["options"] | {"table": table}, rng=made["seed"])
    pd.testing.assert_frame_equal(again, first, check_exact=True)
    assert survey.vertical(table, model="calanus-finmarchicus").attrs["provenance"]["seed"] != made["seed"]


def test_a_command_writes_it_beside_the_output(run, write, tmp_path):
    path, output = write(TABLE), tmp_path / "rates.csv"
    run("vertical", path, "--taxon", "Calanus finmarchicus", "--seed", 7, "-o", output, "--provenance")
    made = json.loads((tmp_path / "rates.provenance.json").read_text())
    assert (made["format"], made["seed"], made["command"]) == (1, 7, "vertical")
    assert made["model"]["name"] == "calanus-finmarchicus"
    assert made["command_options"]["taxon"] == "Calanus finmarchicus"
    assert made["input_sha256"] == {str(path): hashlib.sha256(TABLE.encode()).hexdigest()}
    assert made["output_sha256"] == hashlib.sha256(output.read_bytes()).hexdigest()


def test_a_simulation_has_one_too(run, tmp_path):
    run("simulate", "eggs", "--birth", 0.3, "--seed", 4, "-o", tmp_path / "made.csv", "--provenance")
    made = json.loads((tmp_path / "made.provenance.json").read_text())
    assert (made["command"], made["seed"], made["command_options"]["birth"]) == ("simulate eggs", 4, 0.3)


def test_it_needs_an_output(refused):
    assert "needs --output" in refused("vertical", "--example", "--provenance")
