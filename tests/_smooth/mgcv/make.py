"""Write the simulated cases, and have mgcv fit them: PYTHONPATH=tests python tests/_smooth/mgcv/make.py"""

import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
from field import seasons

HERE = Path(__file__).parent
rng = np.random.default_rng(12)

day = np.arange(60, 340, 7.0)
counts = seasons.Noise(hauls=3).catches(rng, seasons.abundances(day), 1)[0]
pd.DataFrame({"day": day.repeat(3), "count": counts[:, 3]}).to_csv(HERE / "one_year.csv", index=False)

day, year, site = rng.integers(0, 365, 300), rng.integers(0, 10, 300), rng.integers(0, 6, 300)
level = np.exp(rng.normal(0, 0.6, 10)[year] + rng.normal(0, 0.8, 6)[site])
counts = seasons.Noise(hauls=1).catches(rng, seasons.abundances(np.arange(365))[day] * level[:, None], 1)[0]
table = pd.DataFrame({"day": day, "year": year, "site": site, "count": counts[:, 2]})
table.to_csv(HERE / "folded.csv", index=False)

survey = seasons.northward_survey(rng, years=12, stations=400).round({"latitude": 2, "longitude": 2, "temperature": 2})
survey = survey.assign(year=survey["date"].dt.year, day=survey["date"].dt.day_of_year - 1)
survey[["year", "day", "latitude", "longitude", "temperature", *seasons.STAGES[:5]]].to_csv(
    HERE / "route.csv", index=False
)

subprocess.run(["Rscript", "fit.R"], cwd=HERE, check=True)
