"""Random layers as a user might type them, and the same layers in plain stim and Qiskit, with complete pulses."""

import math
import random

import stim

from mbqc_lattice import InputError, Lattice

GATES = ["H", "S", "SQRT_X", "X", "Z", "C_XYZ", "H_YZ", "SQRT_Y_DAG"]


def random_lattice(seed, width=None, height=None, inputs=0, angles=0.0, bits=0.0, steps=12):
    """With its layers: a pulse's axis, or a kind and the words by site. A layer that is refused is left out."""
    dice = random.Random(seed)
    width, height = width or dice.randint(2, 5), height or dice.randint(1, 4)
    sites = [(x, y) for y in range(height) for x in range(width)]
    open_sites = dice.sample(sites, min(inputs, len(sites) - 1))
    lattice, layers, measured = Lattice(width, height, inputs=open_sites), [], set()

    def add(kind, words, **options):
        getattr(lattice, kind)(words, **options)
        layers.append((kind, words, options.get("bits", [])))

    def prepare(chosen):
        add("prepare", {site: dice.choice("+++0") for site in chosen})
        measured.difference_update(chosen)

    prepare([site for site in sites if site not in open_sites])
    for _ in range(steps):
        kind, live = dice.choice(["pulse", "pulse", "local", "measure"]), lattice.state().sites
        if kind == "pulse":
            if measured:
                prepare(sorted(measured))
            add("pulse", dice.choice(["horizontal", "vertical"]))
        elif kind == "local":
            add("local", {site: dice.choice(GATES) for site in sites if site not in measured and dice.random() < 0.3})
        else:
            chosen = [site for site in sites if site not in measured and site not in live[-1:] and dice.random() < 0.3]
            words = {site: dice.choice(["X", "X", "Y", "Z", "-X"]) for site in chosen}
            words |= {s: (dice.choice(["XY", "YZ"]), dice.uniform(-3, 3)) for s in chosen if dice.random() < angles}
            try:
                add("measure", words, bits=[site for site in chosen if dice.random() < bits])
                measured.update(chosen)
            except InputError as error:
                assert "is not deterministic" in str(error)
    add("local", {sites[0]: "I"} if sites[0] not in measured else {})
    return lattice, (width, height, open_sites, layers)


def pairs_of(width, height, axis):
    dx, dy = (1, 0) if axis == "horizontal" else (0, 1)
    return [(y * width + x, (y + dy) * width + x + dx) for y in range(height - dy) for x in range(width - dx)]


def run_in_stim(width, height, inputs, layers, seed):
    """Each input is half of a Bell pair with a qubit after the sites. Returns the state and the outcomes."""
    state, outcomes = stim.TableauSimulator(seed=seed), {}
    state.set_num_qubits(width * height + len(inputs))
    for reference, (x, y) in enumerate(inputs, width * height):
        state.h(reference)
        state.cx(reference, y * width + x)
    for index, (kind, words, _) in enumerate(layers):
        if kind == "pulse":
            state.cz(*(qubit for pair in pairs_of(width, height, words) for qubit in pair))
            continue
        for (x, y), word in words.items():
            name = {"+": "RX", "0": "R"}[word] if kind == "prepare" else word if kind == "local" else f"M{word[-1]}"
            state.do(stim.Circuit(f"{name} {y * width + x}"))
            if kind == "measure":
                outcomes[index, (x, y)] = state.current_measurement_record()[-1]
    return state, outcomes


def basis_vector(word, outcome):
    """The state that this outcome of a measurement leaves."""
    if isinstance(word, str):
        word = {"X": ("XY", 0), "Y": ("XY", math.pi / 2), "Z": ("YZ", 0)}[word[-1]]
    plane, angle = word[0], word[1] + math.pi * outcome
    if plane == "XY":
        return [2**-0.5, complex(math.cos(angle), math.sin(angle)) * 2**-0.5]
    return [math.cos(angle / 2), 1j * math.sin(angle / 2)]
