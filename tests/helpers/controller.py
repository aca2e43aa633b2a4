"""A controller written from docs/schedule-format.md alone, driving stim. It takes Clifford angles."""

import math
from functools import cache
from itertools import product

import stim

TURNS = {"Z": ("I", "S", "Z", "S_DAG"), "X": ("I", "SQRT_X", "X", "SQRT_X_DAG")}


@cache
def complete_pulse(width, height, dx, dy):
    sites = [y * width + x for x in range(width - dx) for y in range(height - dy)]
    return stim.Circuit("CZ " + " ".join(f"{site} {site + dy * width + dx}" for site in sites))


def joined_layers(pieces):
    layers = {}
    for layer in (layer for piece in pieces for layer in piece["layers"]):
        layers.setdefault(layer["layer"], layer | {"operations": []})["operations"] += layer["operations"]
    return [layers[index] for index in sorted(layers)]


class Controller:
    def __init__(self, lines, seed):
        self.header, *self.sweeps = lines
        self.width, self.height = self.header["width"], self.header["height"]
        self.machine = stim.TableauSimulator(seed=seed)
        self.machine.set_num_qubits(self.width * self.height)
        self.frame, self.blocks, self.variables = {}, {}, {}
        self.retries, self.failed, self.stored_before = 0, {}, {}

    def qubit(self, site):
        return site[1] * self.width + site[0]

    def parity(self, terms):
        products = dict(self.header["logic"]["products"])
        values = (
            t == "one" or (all(map(self.parity, products[t])) if t in products else self.variables[t]) for t in terms
        )
        return sum(values) % 2

    def signal(self, terms):
        return sum(self.leaf(term) for term in terms) % 2

    def leaf(self, term):
        if term == "one":
            return 1
        if term[0] == "outcome":
            return self.outcomes[tuple(term[1:])]
        if term[0] == "decoded":
            row = self.rows[term[1]]
            syndrome = "".join(str(self.signal(terms)) for terms in row["syndrome"])
            return int(row["decoder"][syndrome][term[2]]) if syndrome in row["decoder"] else 0
        return self.frame.get(tuple(term), 0)

    def flip(self, row, pauli, when):
        code, entering = self.header["code"], row not in self.blocks
        sites = self.rows[row]["reads"] if entering else self.blocks[row]
        for name in {"Y": "XZ"}.get(pauli, pauli) * self.parity(when):
            operator = name if entering else code[f"logical_{name.lower()}"][0].lstrip("+-")
            for site, part in zip(sites, operator, strict=True):
                for kind in {"I": "", "Y": "xz"}.get(part, part.lower()):
                    key = (f"frame_{kind}", *site)
                    self.frame[key] = self.frame.get(key, 0) ^ 1

    def pulse(self, dx, dy):
        self.machine.do(complete_pulse(self.width, self.height, dx, dy))

    def angle(self, operation):
        switch = operation.get("switch")
        angle = switch["angle"] if switch and self.parity(switch["when"]) else operation["angle"]
        return angle * (-1) ** self.signal(operation["sign"])

    def operate(self, layer, operation):
        action, qubit = operation["action"], self.qubit(operation["site"])
        if "angle" in operation:
            angle = self.angle(operation) * (-1 if action == "MXY" else 1)
            assert (2 * angle).is_integer()
            self.gate(TURNS["Z" if action in ("MXY", "ROT_Z") else "X"][int(2 * angle) % 4], qubit)
        renamed = {"PLUS": "RX", "ZERO": "R", "MXY": "MX", "MYZ": "M", "ROT_X": "I", "ROT_Z": "I"}
        self.gate(renamed.get(action, action), qubit)
        if action.startswith("M"):
            self.outcomes[layer, *operation["site"]] = self.machine.peek_bloch(qubit).sign == -1

    def gate(self, name, qubit):
        self.machine.do(stim.Circuit(f"{name} {qubit}"))

    def run(self, errors=lambda sweep, row: ()):
        """Returns the classical bits. `errors` gives the (qubit, Pauli) that strike a block before it is read."""
        index = 0
        while index < len(self.sweeps):
            sweep = self.sweeps[index]
            self.run_sweep(sweep, errors)
            index += 1
            until = sweep.get("until")
            if until and (
                any(self.failed[i] for i in range(index - 1 - until["back"], index)) or not self.parity(until["when"])
            ):
                index -= 1 + until["back"]
                self.blocks = {row: self.blocks[row] for row in self.stored_before[index]}
                self.retry()
        return self.bits()

    def pieces(self, sweep):
        return [sweep, *(choice[f"if_{self.parity(choice['when'])}"] for choice in sweep["choices"])]

    def retry(self):
        self.retries += 1
        data = {self.qubit(site) for block in self.blocks.values() for site in block}
        self.machine.reset(*set(range(self.width * self.height)) - data)
        self.frame = {key: bit for key, bit in self.frame.items() if self.qubit(key[1:]) in data}

    def run_sweep(self, sweep, errors):
        pieces, self.stored_before[sweep["sweep"]] = self.pieces(sweep), set(self.blocks)
        self.outcomes, self.rows = {}, {row["row"]: row for piece in pieces for row in piece["rows"]}
        for row in self.rows.keys() & self.blocks.keys():
            for index, pauli in errors(sweep["sweep"], row):
                self.gate(pauli, self.qubit(self.blocks[row][index]))
        until, layers = sweep.get("repeat_until", 0), joined_layers(pieces)
        while until:
            self.play(layer for layer in layers if layer["layer"] < until)
            if not any(map(self.signal, sweep["checks"])):
                break
            self.retry()
        for flip in sweep["flips"]:
            self.flip(*flip)
        self.play(layer for layer in layers if layer["layer"] >= until)
        self.failed[sweep["sweep"]] = any(map(self.signal, sweep.get("checks", ())))
        self.end_sweep()

    def play(self, layers):
        for layer in layers:
            if layer["kind"].endswith("pulse"):
                self.pulse(*((1, 0) if layer["kind"] == "horizontal-pulse" else (0, 1)))
            for operation in layer["operations"]:
                self.operate(layer["layer"], operation)

    def bits(self):
        return "".join(str(self.parity(bit)) for bit in reversed(self.header["logic"]["bits"]))

    def end_sweep(self):
        updates = {}
        for number, row in self.rows.items():
            for kind in ("frame_x", "frame_z"):
                updates |= {(kind, *site): 0 for site in row["reads"]}
                updates |= {(kind, *site): self.signal(t) for site, t in zip(row["writes"], row[kind], strict=True)}
            self.blocks[number] = row["writes"]
            if "variable" in row:
                self.variables[row["variable"]] = self.signal(row["result"])
                del self.blocks[number]
        self.frame |= updates


class PatchController(Controller):
    """For surface-code patches. With no faults it needs no decoder, and every detector must be 0."""

    def leaf(self, term):
        return super().leaf(term) if term == "one" or term[0] == "outcome" else self.frame.get(tuple(term), 0)

    def flip(self, row, pauli, when):
        for part in {"Y": "xz"}.get(pauli, pauli.lower()) * self.parity(when):
            self.frame[f"logical_{part}", row] = self.frame.get((f"logical_{part}", row), 0) ^ 1

    def run(self, spoil=lambda attempt: False):
        """`spoil` says whether to strike an attempt at a magic state with a fault."""
        self.references, self.latest_reference = [], {}
        for sweep in self.sweeps:
            for flip in sweep["flips"]:
                self.flip(*flip)
            pieces, due, passed = self.pieces(sweep), sweep["injections"], []
            while failed := self.play_pieces([*pieces, *passed], due, spoil):
                passed += [injection["passed"] for injection in due if injection not in failed]
                due, self.retries = failed, self.retries + 1
        for flip in self.header["final_flips"]:
            self.flip(*flip)
        return self.bits()

    def play_pieces(self, pieces, injections, spoil):
        """Returns the injections whose checks failed."""
        self.outcomes, attempts = {}, [injection["attempt"] for injection in injections]
        spoilt = [attempt["rows"][0]["corner"] for attempt in attempts if spoil(self.retries)]
        for layer in joined_layers([*pieces, *attempts]):
            self.play([layer])
            for corner in spoilt if layer["layer"] == 0 else ():
                self.gate("Z", self.qubit(corner))
        failed = [injection for injection in injections if any(map(self.signal, injection["attempt"]["checks"]))]
        for injection in failed:
            x, y = injection["attempt"]["rows"][0]["corner"]
            self.references.remove(self.latest_reference[x, y + 1])
        frame = {}
        for piece in (*pieces, *(injection["attempt"] for injection in injections if injection not in failed)):
            assert not any(self.signal(detector["terms"]) for detector in piece["detectors"])
            self.variables |= {bit["variable"]: self.signal(bit["terms"]) for bit in piece["decoded"]}
            for row in (row for row in piece["rows"] if "checks" in row):
                frame |= {("check", row["row"], index): self.signal(t) for index, t in enumerate(row["checks"])}
                frame |= {(name, row["row"]): self.signal(row[name]) for name in ("logical_x", "logical_z")}
        self.frame = frame
        return failed

    def operate(self, layer, operation):
        if operation["action"] != "ROT_X":
            return super().operate(layer, operation)
        # Stim has no T gate. Copying the axis to a spare qubit, and projecting that at the end, is the same.
        assert self.angle(operation) == 0.25
        qubit, reference = self.qubit(operation["site"]), self.machine.num_qubits
        self.machine.do(stim.Circuit(f"H {qubit}\nCX {qubit} {reference}\nH {qubit}"))
        self.references.append(reference)
        self.latest_reference[tuple(operation["site"])] = reference

    def expectation(self, paulis, stats):
        """Of logical Paulis on the output qubits, with the frames applied and the T gates done."""
        size, operator = self.machine.num_qubits, stim.PauliString(self.machine.num_qubits)
        for pauli, sites, row in zip(paulis, stats["outputs"], self.header["logic"]["outputs"], strict=True):
            for part in {"I": "", "Y": "xz"}.get(pauli, pauli.lower()):
                factor = stim.PauliString(size)
                for site, letter in zip(sites, stats[f"logical_{part}"], strict=True):
                    factor[self.qubit(site)] = letter
                operator *= factor * (-1) ** self.frame[f"logical_{'z' if part == 'x' else 'x'}", row]
            operator *= 1j if pauli == "Y" else 1
        return self.projected(operator) / self.projected(stim.PauliString(size))

    def projected(self, operator):
        total, weights = 0, {"I": 1, "X": 0.5**0.5, "Y": -(0.5**0.5)}
        for letters in product(weights, repeat=len(self.references)):
            term = operator.copy()
            for reference, letter in zip(self.references, letters, strict=True):
                term[reference] = letter
            total += math.prod(map(weights.get, letters)) * self.machine.peek_observable_expectation(term)
        return total
