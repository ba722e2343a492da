"""F1 as a plain docplex script, for `build.py` to compare with: bare_f1.py INSTANCE MODEL."""

import json
import sys
from pathlib import Path

from docplex.mp.model import Model

jobs = json.loads(Path(sys.argv[1]).read_text())["jobs"]
n = len(jobs)
a, b, due = ([job[key] for job in jobs] for key in ("a", "b", "due"))
tail = [job["lag"] + job["b"] for job in jobs]

model = Model(checker="off", agent="nosolve")
x = model.binary_var_matrix(range(1, n + 1), range(1, n + 1), name="x")
end1, end2, late = (model.continuous_var_list(n, name=name) for name in ("C1", "C2", "T"))
at = [[x[i, j] for i in range(1, n + 1)] for j in range(1, n + 1)]
model.add_constraints(model.sum_vars(column) == 1 for column in at)
model.add_constraints(model.sum_vars(row) == 1 for row in zip(*at, strict=True))
model.add_constraint(end1[0] == model.scal_prod(at[0], a))
model.add_constraints(end1[j - 1] + model.scal_prod(at[j], a) <= end1[j] for j in range(1, n))
model.add_constraints(end1[j] + model.scal_prod(at[j], tail) <= end2[j] for j in range(n))
model.add_constraints(end2[j - 1] + model.scal_prod(at[j], b) <= end2[j] for j in range(1, n))
model.add_constraints(late[j] + model.scal_prod(at[j], due) >= end2[j] for j in range(n))
model.minimize(model.sum_vars(late))
model.export_as_lp(sys.argv[2])
