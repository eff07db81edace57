import pandas as pd

from identiflow.study.calendar import dates
from identiflow.workflow.job import running

with running(snakemake) as job:
    observations = job.frozen_observations
    if any(series.simulated for series in observations.series):
        from identiflow.analyses.ingest.simulate import with_simulated  # loads the engine

        observations = with_simulated(job.scenario, observations)

    table = pd.DataFrame(
        {"observable": observations.observables, "time": observations.times, "value": observations.values}
    )
    if observations.origin:
        # A row stands at the midnight that ends its period; its date is the period's last day.
        ends = dates(observations.times, observations, job.scenario.model.time_unit)
        table["date"] = (ends.round("D") - pd.Timedelta(days=1)).date
    job.save(observations.to_json(), data=table)
