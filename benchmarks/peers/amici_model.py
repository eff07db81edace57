"""A case built and solved by AMICI."""

import json
import os
from pathlib import Path

import amici
import amici.sim.sundials as sundials
import libsbml
import numpy as np
from amici.importers.sbml import SbmlImporter
from amici.importers.utils import MeasurementChannel

from benchmarks.case import Array, Case
from benchmarks.timing import Setting, cpu_seconds

_METHODS = {
    "BDF, KLU": {"linear_solver": sundials.LinearSolver.KLU},
    "BDF, dense": {"linear_solver": sundials.LinearSolver.dense},
    "Adams, dense": {
        "linear_multistep_method": sundials.LinearMultistepMethod.adams,
        "linear_solver": sundials.LinearSolver.dense,
    },
    "Adams, fixed point": {
        "linear_multistep_method": sundials.LinearMultistepMethod.adams,
        "non_linear_solver_iteration": sundials.NonlinearSolverIteration.fixedpoint,
    },
}
CHOICES = {"method": list(_METHODS), "atol/rtol": [1e-2, 1e-5, 1, 100]}
SENSITIVITY_CHOICES = CHOICES | {
    "method": list(_METHODS)[:-1],  # fixed-point iteration gains nothing here, and crashes when staggered
    "corrector": ["simultaneous", "staggered"],
    "sensitivity tolerance/rtol": [1, 1e3],
}


class AmiciModel:
    """A case as a compiled AMICI model."""

    def __init__(self, case: Case, folder: Path) -> None:
        """Builds the model, unless `folder` holds it with the time that its build took."""
        document = _as_sbml(case)
        source, record = folder / "model.xml", folder / "build_seconds.json"
        if not record.exists() or source.read_text() != document:
            folder.mkdir(parents=True, exist_ok=True)
            record.unlink(missing_ok=True)
            source.write_text(document)
            os.environ["CXXFLAGS"] = "-march=native"
            observed = MeasurementChannel("observed", formula=f"x{len(case.rates) - 1}")
            before = cpu_seconds()
            SbmlImporter(str(source)).sbml2amici(case.name, folder / "built", observation_model=[observed])
            record.write_text(json.dumps(cpu_seconds() - before))
        self.case, self.build_seconds = case, json.loads(record.read_text())
        self.model = amici.import_model_module(case.name, folder / "built").get_model()
        assert list(self.model.get_free_parameter_ids()) == [f"p{j}" for j in range(len(case.lower))]
        self.model.set_t0(case.times[0])
        self.model.set_timepoints(case.times)
        self.model.set_parameter_scale(sundials.ParameterScaling.ln)

    def configure(self, setting: Setting) -> None:
        """Use this setting from now on."""
        self.solvers = [self._solver(setting, order) for order in (0, 1)]

    def _solver(self, setting: Setting, order: int) -> sundials.Solver:
        solver = self.model.create_solver()
        solver.set_sensitivity_order(order)
        solver.set_stability_limit_flag(False)  # on by default, and an error with Adams
        for option, value in _METHODS[setting["method"]].items():
            getattr(solver, f"set_{option}")(value)
        rtol, atol = setting["rtol"], setting["rtol"] * setting["atol/rtol"]
        looser = setting.get("sensitivity tolerance/rtol", 1)
        solver.set_relative_tolerance(rtol)
        solver.set_absolute_tolerance(atol)
        solver.set_relative_tolerance_fsa(rtol * looser)
        solver.set_absolute_tolerance_fsa(atol * looser)
        solver.set_sensitivity_method(sundials.SensitivityMethod.forward)
        solver.set_internal_sensitivity_method(
            getattr(sundials.InternalSensitivityMethod, setting.get("corrector", "simultaneous"))
        )
        solver.set_return_data_reporting_mode(sundials.RDataReporting.observables_likelihood)
        return solver

    def solve(self, point: Array, with_sensitivities: bool) -> tuple[Array, float]:
        """The predictions in column 0 and any sensitivities after it; and the CPU seconds by AMICI's own
        clock, which leave out Python."""
        self.model.set_free_parameters(point)
        result = sundials.run_simulation(self.model, self.solvers[with_sensitivities])
        columns = np.hstack([result.y, result.sy[:, :, 0]]) if with_sensitivities else result.y
        return self.case.predicted(columns) * (np.nan if result.status else 1), result.cpu_time_total / 1e3


def _as_sbml(case: Case) -> str:
    document = libsbml.SBMLDocument(3, 2)
    model = document.createModel()
    for j in range(len(case.lower)):
        parameter = model.createParameter()
        parameter.setId(f"p{j}")
        parameter.setValue(1.0)
        parameter.setConstant(True)
    for i, (rate, initial) in enumerate(zip(case.rates, case.initial, strict=True)):
        state, assignment, rule = (
            model.createParameter(),
            model.createInitialAssignment(),
            model.createRateRule(),
        )
        state.setId(f"x{i}")
        state.setConstant(False)
        assignment.setSymbol(f"x{i}")
        assignment.setMath(libsbml.parseL3Formula(initial.replace("**", "^")))
        rule.setVariable(f"x{i}")
        rule.setMath(libsbml.parseL3Formula(rate.replace("**", "^")))
    return libsbml.writeSBMLToString(document)
