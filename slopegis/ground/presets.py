"""Typical strengths of well-studied soils. For screening only: they are no substitute for tests."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    """Cohesion in kPa, angles in degrees. The critical-state and residual strengths have no cohesion."""

    cohesion: float
    friction_angle: float
    critical_state_friction_angle: float
    residual_friction_angle: float


PRESETS = {
    "london-clay-brown": Preset(35, 20, 20, 13),
    "london-clay-blue": Preset(25, 23, 22, 14),
    "upper-lias-clay": Preset(20, 24, 22, 15),
    "cucaracha-shale": Preset(30, 23, 22, 8),
    "upper-siwalik-jari": Preset(40, 22, 20, 18),
    "selset-boulder-clay": Preset(10, 32, 32, 30),
}
