"""The chance that two stations pass given levels in the same month."""

from tailcore.risk.pair import JointRisk, joint_risk

__all__ = ["JointRisk", "joint_risk"]
