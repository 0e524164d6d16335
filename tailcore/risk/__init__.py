"""The chance that two stations pass given levels in the same month, or on the same day."""

from tailcore.risk.pair import JointRisk, joint_risk

__all__ = ["JointRisk", "joint_risk"]
