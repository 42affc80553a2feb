"""The five devices, as their firmware would speak the wire protocol, each with its ground truth."""

from collections.abc import Callable, Mapping

from device_bridge.simulators.devices.ebp import simulate_ebp
from device_bridge.simulators.devices.pros import simulate_pros
from device_bridge.simulators.devices.simulation import Scenario, Simulation
from device_bridge.simulators.devices.single_channel import simulate_forehead, simulate_intra_oral
from device_bridge.simulators.devices.wake import simulate_wake

SIMULATORS: Mapping[str, Callable[[Scenario], Simulation]] = {
    "wake": simulate_wake,
    "pros": simulate_pros,
    "ebp": simulate_ebp,
    "eog": simulate_forehead,
    "oral": simulate_intra_oral,
}
