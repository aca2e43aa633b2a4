"""A slow simulation of noisy layers, written from the docs alone, for programs with a few angles.

Stim runs the lattice with complete pulses. A site that is due to be measured at an angle is set aside instead.
No other basis depends on an outcome, so those qubits can be measured afterwards, from their state vector.
"""

import numpy as np
import stim

from tests.helpers.controller import Controller, complete_pulse


class DirectSimulation(Controller):
    def __init__(self, lines, rates, seed):
        super().__init__(lines, seed)
        self.rates, self.random = rates, np.random.default_rng(seed)
        self.aside, self.recorded, self.live, self.text = {}, [], set(), []
        for sweep in self.sweeps:
            self.add("DEPOLARIZE1", "storage", self.live)
            idle = set(range(self.width * self.height)) - self.live
            self.add("R", None, idle)
            self.add("X_ERROR", "prepare", idle)
            for layer in sweep["layers"]:
                self.add("DEPOLARIZE1", "idle", self.live_after(sweep["sweep"], layer))
        self.circuit = stim.Circuit("\n".join(self.text))

    def add(self, gate, rate, qubits):
        self.text.append(f"{gate}{f'({self.rates.get(rate, 0)})' if rate else ''} {' '.join(map(str, qubits))}")

    def live_after(self, sweep, layer):
        """Writes the layer, and returns the live sites that it leaves alone."""
        if layer["kind"].endswith("pulse"):
            pulse = complete_pulse(self.width, self.height, *((1, 0) if layer["kind"][0] == "h" else (0, 1)))
            pairs = ([target.value for target in pair] for pair in pulse[0].target_groups())
            bonded = [qubit for pair in pairs if self.live.issuperset(pair) for qubit in pair]
            third = self.rates.get("phase", 0) / 3
            self.text.append(str(pulse))
            self.add("DEPOLARIZE2", "bond", bonded)
            self.add(f"PAULI_CHANNEL_2(0,0,{third},0,0,0,0,0,0,0,0,{third},0,0,{third})", None, bonded)
            return self.live - set(bonded)
        for operation in layer["operations"]:
            action, qubit = operation["action"], self.qubit(operation["site"])
            key = (sweep, layer["layer"], *operation["site"])
            if action in ("PLUS", "ZERO"):
                self.add("RX" if action == "PLUS" else "R", None, [qubit])
                self.add("Z_ERROR" if action == "PLUS" else "X_ERROR", "prepare", [qubit])
            elif "angle" in operation:
                self.aside[key] = len(self.aside)
                self.add("SWAP", None, [qubit, self.width * self.height + self.aside[key]])
            elif action.startswith("M"):
                self.recorded.append(key)
                self.add(action, "measure", [qubit])
            else:
                self.add(action, None, [qubit])
                self.add("DEPOLARIZE1", "gate", [qubit])
            self.live = self.live - {qubit} if action[0] == "M" or action == "ZERO" else self.live | {qubit}
        return self.live - {self.qubit(operation["site"]) for operation in layer["operations"]}

    def shot(self):
        machine, sites = stim.TableauSimulator(seed=int(self.random.integers(2**63))), self.width * self.height
        machine.do(self.circuit)
        self.record = dict(zip(self.recorded, machine.current_measurement_record(), strict=True))
        machine.reset(*range(sites))
        stabilizers = [generator[sites:] * generator.sign for generator in machine.canonical_stabilizers()[sites:]]
        self.state = stim.Tableau.from_stabilizers(stabilizers).to_state_vector(endian="big").astype(complex)
        self.frame, self.blocks, self.variables = {}, {}, {}
        for sweep in self.sweeps:
            self.outcomes, self.rows = {}, {row["row"]: row for row in sweep["rows"]}
            for flip in sweep["flips"]:
                self.flip(*flip)
            for layer in sweep["layers"]:
                for operation in layer["operations"] if layer["kind"] == "measure" else ():
                    key = (sweep["sweep"], layer["layer"], *operation["site"])
                    self.outcomes[key[1:]] = self.record[key] if key in self.record else self.measure(operation)
            self.end_sweep()
        return self.bits()

    def measure(self, operation):
        """The qubits were set aside in the order that they are measured."""
        angle = np.pi * self.angle(operation)
        zero, one = self.state.reshape(2, -1)
        if operation["action"] == "MXY":
            branches = [zero + sign * np.exp(-1j * angle) * one for sign in (1, -1)]
        else:
            cosine, sine = np.cos(angle / 2), -1j * np.sin(angle / 2)
            branches = [cosine * zero + sine * one, sine * zero + cosine * one]
        weights = [np.vdot(branch, branch).real for branch in branches]
        outcome = int(self.random.random() * sum(weights) > weights[0])
        self.state = branches[outcome]
        return outcome ^ (self.random.random() < self.rates.get("measure", 0))
