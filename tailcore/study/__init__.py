"""The paper's simulation study, and the smaller simulations that teach the method."""

from tailcore.study.run import Study, run_study

__all__ = ["Study", "run_study"]
