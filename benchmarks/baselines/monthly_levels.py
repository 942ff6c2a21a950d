"""Monthly day and night L_Aeq from processed events, as a pandas user would write it."""

import sys

import numpy as np
import pandas as pd

columns = ["point", "date", "period", "lamax", "exposure"]
events = pd.read_parquet(sys.argv[1:], columns=columns, filters=[("counted", "==", True)])
events["energy"] = 10 ** (events["exposure"] / 10)
events["month"] = events["date"].dt.to_period("M")
days = events.groupby(["point", "month"])["date"].nunique()
table = events.groupby(["point", "month", "period"]).agg(
    energy=("energy", "sum"), lamax=("lamax", "max"), events=("energy", "size")
)
table = table.reset_index("period").join(days.rename("days"))
seconds = table["period"].map({"day": 57600, "night": 28800}) * table["days"]
table["laeq"] = 10 * np.log10(table["energy"] / seconds)
table.to_csv(sys.stdout)
