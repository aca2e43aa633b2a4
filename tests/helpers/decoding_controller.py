"""A controller that decodes a noisy Clifford run from the `.jsonl` export alone, as docs/schedule-format.md says."""

from collections import defaultdict

import numpy as np
import pymatching
import stim

from tests.helpers.controller import complete_pulse

RENAMED = {"PLUS": "RX", "ZERO": "R", "MZ": "M"}


class DecodingController:
    """A fault is a set of keys that it flips: (sweep, *term) for what the sweep carries on, or a sweep's variable."""

    def __init__(self, lines):
        self.header, *self.sweeps = lines
        self.outcomes = {}

    def circuit(self, rate):
        """Every pulse is complete. Faults strike each site that gets a gate or is measured."""
        width, circuit = self.header["width"], stim.Circuit()
        for sweep in self.sweeps:
            for layer in sweep["layers"]:
                if layer["kind"].endswith("pulse"):
                    is_across = layer["kind"] == "horizontal-pulse"
                    circuit += complete_pulse(width, self.header["height"], int(is_across), int(not is_across))
                lines = []
                for operation in layer["operations"]:
                    (x, y), gate = operation["site"], RENAMED.get(operation["action"], operation["action"])
                    if layer["kind"] == "measure":
                        self.outcomes[sweep["sweep"], "outcome", layer["layer"], x, y] = len(self.outcomes)
                        gate += f"({rate})"
                    lines.append(f"{gate} {y * width + x}")
                    if layer["kind"] == "local":
                        lines.append(f"DEPOLARIZE1({rate}) {y * width + x}")
                circuit += stim.Circuit("\n".join(lines))
        return circuit

    def logic(self, outcomes, corrections):
        """The detectors and the bits. Values are arrays, by shot or by fault. `one` is the value of the constant."""
        frame, variables, detectors = defaultdict(int), {"one": outcomes["one"]}, {}

        def total(values):
            return np.bitwise_xor.reduce([outcomes["one"] * 0 + value for value in (0, *values)])

        for sweep in self.sweeps:
            now = sweep["sweep"]

            def value(terms, now=now, frame=frame):
                parts = (
                    outcomes[t] if t == "one" else outcomes[now, *t] if t[0] == "outcome" else frame[*t] for t in terms
                )
                return total(parts)

            for row, pauli, when in sweep["flips"]:
                for part in {"Y": "xz"}.get(pauli, pauli.lower()):
                    frame[f"logical_{part}", row] = frame[f"logical_{part}", row] ^ total(map(variables.get, when))
            for detector in sweep["detectors"]:
                detectors[now, "detector", *detector["site"], detector["layer"]] = value(detector["terms"])
            for bit in sweep["decoded"]:
                variables[bit["variable"]] = value(bit["terms"]) ^ corrections[now, "variable", bit["variable"]]
            new = {}
            for row in (row for row in sweep["rows"] if "checks" in row):
                new |= {("check", row["row"], index): value(terms) for index, terms in enumerate(row["checks"])}
                new |= {(name, row["row"]): value(row[name]) for name in ("logical_x", "logical_z")}
            frame = defaultdict(int, {key: bit ^ corrections[now, *key] for key, bit in new.items()})
        return detectors, [total(map(variables.get, bit)) for bit in self.header["logic"]["bits"]]

    def edges(self):
        """Each with its chance, its own detectors, and what it flips."""
        for sweep in self.sweeps:
            for part in sweep["parts"]:
                (left, top), now = part["corner"], sweep["sweep"]
                for edge in self.header["graphs"][part["graph"]]:
                    own, flips = [], []
                    for kind, first, *rest in (*edge["ends"], *edge["flips"]):
                        if kind == "detector":
                            own.append((now, kind, left + first, top + rest[0], rest[1]))
                        else:
                            flips.append((now, kind, part["variables" if kind == "variable" else "rows"][first], *rest))
                    yield edge["chance"], own, flips

    def run(self, rate, shots, seed):
        """The bits by shot, before and after decoding."""
        record = self.circuit(rate).compile_sampler(seed=seed).sample(shots).astype(int)
        outcomes = {key: record[:, index] for key, index in self.outcomes.items()} | {"one": np.ones(shots, int)}
        detectors, raw = self.logic(outcomes, defaultdict(int))

        # The logic is linear, so following each edge's flips through it finds the later detectors that they trip.
        edges = list(self.edges())
        flipped = defaultdict(lambda: np.zeros(len(edges), int))
        for number, (_, _, flips) in enumerate(edges):
            for key in flips:
                flipped[key][number] ^= 1
        tripped, harmed = self.logic(defaultdict(lambda: np.zeros(len(edges), int)), flipped)
        for number, (_, own, _) in enumerate(edges):
            for key in own:
                tripped[key][number] ^= 1
        chances = np.array([chance for chance, _, _ in edges])
        matching = pymatching.Matching.from_check_matrix(
            np.array(list(tripped.values())),
            weights=np.log((1 - chances) / chances),
            faults_matrix=np.array(harmed),
            merge_strategy="independent",
        )
        raw = np.array(raw).T
        return raw, raw ^ matching.decode_batch(np.array(list(detectors.values()), np.uint8).T)
