"""A layout prints, says where each entry came from, and can be corrected and handed back."""

import dataclasses
import io
import pickle

import numpy as np
import pandas as pd
import pytest

from zoomort import InputError, survey, tables

TEXT = (
    "time,Tiere,eggs,temp,notes\nUTC,L-1,L-1,,\n2024-06-03T00:00:00Z,200,100,59,a\n2024-06-07T00:00:00Z,260,-1,59,b\n"
)


def test_each_entry_knows_its_origin():
    layout = tables.describe(io.StringIO(TEXT), columns={"animals": "Tiere"}, missing={"eggs": [-1]})
    assert layout["Tiere"] == tables.Column("Tiere", ("animals",), "given", "per litre", "stated")
    assert (layout["eggs"].origin, layout["eggs"].missing, layout["notes"].roles) == ("guessed", ("-1",), ())
    assert (layout.shape, layout.n_rows, layout.dates) == ("hauls", 2, ("2024-06-03", "2024-06-07"))
    assert "Not used:    notes" in str(layout)
    assert "survey.eggs(tables.read_table(FILES), development_time=DAYS)" in str(layout)


def test_it_is_a_frozen_value():
    layout = tables.describe(io.StringIO(TEXT))
    assert pickle.loads(pickle.dumps(layout)) == layout == tables.describe(io.StringIO(TEXT))
    assert hash(layout) != hash(layout.correct("temp", unit="°F"))
    with pytest.raises(dataclasses.FrozenInstanceError):
        layout.shape = "wide"


def test_a_corrected_layout_reads_the_next_file():
    layout = tables.describe(io.StringIO(TEXT))
    layout = layout.correct("Tiere", role="animals").correct("temp", unit="°F").correct("eggs", missing=[-1])
    table = tables.read_table(io.StringIO(TEXT.replace("2024", "2025")), layout=layout)
    found = survey.eggs(table, model="daphnia", ci=None).iloc[0]
    assert [found["development_time"], found["birth"]] == pytest.approx([4.418526, np.log(1.5) / 4.418526])


def test_a_layout_pins_its_guesses_and_its_order_of_dates():
    layout = tables.describe(io.StringIO("date,density,eggs\n13/06/2024,200,100\n"))
    table = tables.read_table(
        io.StringIO("date,density,animals,eggs\n3/6/2025,200,1,100\n7/6/2025,260,1,90\n"), layout=layout
    )
    assert survey.eggs(table, development_time=3, ci=None)["growth"][0] == pytest.approx(np.log(1.3) / 4)


@pytest.mark.parametrize(
    "call",
    [
        lambda layout: layout.correct("absent", role="date"),
        lambda layout: layout.correct("temp", role="warmth"),
        lambda layout: layout.correct("temp", unit="furlongs"),
        lambda layout: tables.read_table(pd.DataFrame({"a": [1], "b": [2]}), layout=layout),
    ],
)
def test_a_wrong_correction_is_refused(call):
    with pytest.raises(InputError):
        call(tables.describe(io.StringIO(TEXT)))
