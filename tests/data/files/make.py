"""Writes the other files in this folder with libraries that identiflow does not read them with.

Run `python make.py` here; it needs hdf5storage, odfpy, pyarrow and xlwt.
"""

from datetime import date

import hdf5storage
import numpy as np
import pandas as pd
import xlwt

DAYS, CASES = [date(2020, 1, day) for day in (1, 2, 3)], [3, 4, 5]

frame = pd.DataFrame({"place": pd.Categorical(["north"] * 3), "date": DAYS, "n": CASES})
frame.to_excel("cases.ods", engine="odf", index=False)
frame.assign(
    zoned=pd.to_datetime(frame["date"]).dt.tz_localize("Asia/Taipei"),
    elapsed=pd.to_timedelta([12, 24, 36], unit="h"),
).to_parquet("cases.parquet", engine="pyarrow")

book = xlwt.Workbook()
sheet = book.add_sheet("cases")
for column, name in enumerate(frame):
    sheet.write(0, column, name)
sheet.write_merge(1, 3, 0, 0, "north")
for row, (day, cases) in enumerate(zip(DAYS, CASES, strict=True), 1):
    sheet.write(row, 1, day, xlwt.easyxf(num_format_str="DD/MM/YYYY"))
    sheet.write(row, 2, cases)
book.save("cases.xls")

t, y = np.array([1.0, 2, 3]), np.array(CASES, float)
variables = {"t": t, "y": y, "matrix": np.column_stack([t, y]), "s": {"day": t, "n": y}}
hdf5storage.savemat("cases.mat", variables, format="7.3", store_python_metadata=False, truncate_existing=True)
