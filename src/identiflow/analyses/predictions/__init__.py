"""The predictions step: forecasts and interventions under all fits that the data allow."""
